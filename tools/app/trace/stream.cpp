#include "tools/app/trace/stream.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "tidewarp/app/parameters.hpp"

namespace tidewarp::program {
namespace {

bool holds(const std::string& path, const FileMark& mark) {
  std::error_code unreadable;
  if (!std::filesystem::is_regular_file(path, unreadable) || mark.bytes < mark.last_row.size())
    return false;
  std::string found(mark.last_row.size(), '\0');
  std::ifstream file(path, std::ios::binary);
  file.seekg(static_cast<std::streamoff>(mark.bytes - found.size()));
  return file.read(found.data(), std::ssize(found)) && found == mark.last_row;
}

}  // namespace

RowStream::RowStream(const std::string& option, const std::string& path, std::string header)
    : path_(path),
      file_(path),
      mark_{option, std::filesystem::path(path).filename(), header.size(), header},
      buffer_(std::move(header)) {}

bool RowStream::go_on_from(const std::vector<FileMark>& marks) {
  const auto found = std::ranges::find(marks, mark_.option, &FileMark::option);
  if (found == marks.end()) return false;
  if (!holds(path_, *found)) {
    if (found->name != mark_.name) return false;
    throw app::InputError(
        "'" + path_ + "' no longer has the rows that " + mark_.option +
        " wrote before the snapshot. Put it back, or name a new file for the rest");
  }
  const bool had_rows = found->bytes > mark_.bytes;
  file_.keep_first(found->bytes);
  mark_.bytes = found->bytes;
  mark_.last_row = found->last_row;
  buffer_.clear();
  return had_rows;
}

void RowStream::sync() {
  has_rows_ = true;
  flush();
  file_.sync();
}

}  // namespace tidewarp::program
