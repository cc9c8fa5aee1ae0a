#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "tools/app/host/cover.hpp"
#include "tools/app/io/files.hpp"

namespace tidewarp::program {

/// A file of rows that grows during a run. Until it has a row, or is finished, it stays as it was.
class RowStream {
 public:
  RowStream(const std::string& option, const std::string& path, std::string header);

  /// Before any row: keeps the file as far as a snapshot has it, if it is that file. True if that
  /// had rows. Throws `InputError` if it has that file's name, and lacks them.
  bool go_on_from(const std::vector<FileMark>& marks);
  [[nodiscard]] const FileMark& mark() const { return mark_; }
  /// Puts all so far on the disk.
  void sync();

  void add(std::string_view row) {
    buffer_ += row;
    mark_.bytes += row.size();
    mark_.last_row = row;
    has_rows_ = true;
    if (buffer_.size() >= buffer_bytes) flush();
  }

  /// Writes the rows so far, if there are any.
  void flush() {
    if (std::exchange(has_rows_, false)) file_.write(std::exchange(buffer_, {}));
  }

  /// Whether the file has been changed.
  [[nodiscard]] bool begun() const { return file_.written(); }
  void finish(std::string_view footer = {}) { file_.finish(buffer_.append(footer)); }

 private:
  static constexpr std::size_t buffer_bytes = std::size_t{1} << 16U;

  std::string path_;
  OutputFile file_;
  FileMark mark_;
  std::string buffer_;
  bool has_rows_ = false;
};

}  // namespace tidewarp::program
