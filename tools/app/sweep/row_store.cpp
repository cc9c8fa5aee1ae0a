#include "tools/app/sweep/row_store.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "tools/app/io/csv.hpp"

namespace tidewarp::program {
namespace {

/// False only if another process holds the lock: some network file systems have none to give.
bool try_lock(const Descriptor& file) {
  return flock(file.number(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

/// Whether a file with no whole line holds only part of a header. Results follow the fixed columns.
bool is_cut_header(std::string_view text, std::string_view fixed_columns) {
  fixed_columns.remove_suffix(1);
  return fixed_columns.starts_with(text) ||
         (text.starts_with(fixed_columns) && text.find('\r') == std::string_view::npos);
}

}  // namespace

RowStore::RowStore(const Plan& plan)
    : plan_(plan), path_(plan.command().csv_path), lines_(plan.runs()) {
  std::size_t intact = 0;
  if (!path_.empty()) {
    open_and_lock();
    const std::string text = read_file(path_);
    intact = text.rfind('\n') + 1;
    if (intact > 0) {
      load(std::string_view(text).substr(0, intact));
    } else if (!is_cut_header(text, csv_line(plan.columns()))) {
      refuse("it does not start with this sweep's columns");
    }
  }
  bool widened = false;
  for (const std::string& name : plan.columns()) widened |= add_column(name);
  if (path_.empty()) return;

  if (ftruncate(file_.number(), static_cast<off_t>(intact)) != 0) {
    throw std::runtime_error(file_error("write", path_));
  }
  if (intact == 0) {
    write_all(file_.number(), csv_line(columns_), path_);
  } else if (widened) {
    replace_file();
  }
}

void RowStore::refuse(const std::string& reason) const {
  throw app::InputError(fmt::format(
      "cannot resume from '{}': {}. The file is unchanged; give --csv another name, or remove it",
      path_, reason));
}

void RowStore::open_and_lock() {
  file_ = Descriptor(open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
  if (!file_.is_open()) throw app::InputError(file_error("write", path_));
  if (!file_.is_regular_file()) {
    throw app::InputError(fmt::format("--csv needs a regular file, and '{}' is not", path_));
  }
  // A file with no name left has just been replaced by the sweep that holds its successor.
  struct stat status{};
  if (!try_lock(file_) || (fstat(file_.number(), &status) == 0 && status.st_nlink == 0)) {
    throw app::InputError(fmt::format("another sweep is writing '{}'", path_));
  }
}

void RowStore::load(std::string_view text) {
  if (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(line.size() + 1);
    if (number == 1) {
      load_header(line);
    } else if (!line.empty() && line != "\r") {
      load_row(line, number);
    }
  }
}

void RowStore::load_header(std::string_view line) {
  for (const std::string& name : csv_cells(line).value_or(std::vector<std::string>{})) {
    if (!add_column(name)) refuse(fmt::format("it has the column '{}' twice", name));
  }
  if (!places_.contains("sweep") || !places_.contains("status")) refuse("no sweep wrote it");
  const auto leading = std::ssize(plan_.command().axes) + 1;
  if (std::ssize(columns_) < leading ||
      !std::equal(columns_.begin(), columns_.begin() + leading, plan_.columns().begin())) {
    refuse("it belongs to a sweep that varies other names, or in another order");
  }
}

void RowStore::load_row(std::string_view line, std::size_t number) {
  const auto cells = csv_cells(line);
  if (!cells || cells->size() != columns_.size()) {
    refuse(fmt::format("line {} does not have the header's {} cells", number, columns_.size()));
  }
  const std::string& identity = (*cells)[column("sweep")];
  if (!identity.starts_with("v1-")) {
    refuse(fmt::format("line {} is in a format that this release does not know", number));
  }
  if (!plan_.owns(identity)) {
    refuse(fmt::format("line {} belongs to a sweep with another model, --set, seed or option",
                       number));
  }
  const std::optional<std::size_t> run = plan_.find_run(*cells);
  if (!run) {
    refuse(
        fmt::format("line {} belongs to a sweep with other values or more replications", number));
  }
  if (has(*run)) refuse(fmt::format("line {} repeats an earlier run", number));
  keep(*run, *cells);
}

bool RowStore::add_column(const std::string& name) {
  const bool added = places_.try_emplace(name, columns_.size()).second;
  if (added) columns_.push_back(name);
  return added;
}

void RowStore::keep(std::size_t run, const std::vector<std::string>& cells) {
  lines_[run] = csv_line(cells);
  order_.push_back(run);
  if (cells[column("status")] != "ok") ++failures_;
}

std::vector<std::string> RowStore::cells(std::size_t run) const {
  std::vector<std::string> cells = *csv_cells({lines_[run].data(), lines_[run].size() - 1});
  cells.resize(columns_.size());
  return cells;
}

void RowStore::add(std::size_t run, const Row& row) {
  bool widened = false;
  for (const auto& field : row) widened |= add_column(field.first);
  std::vector<std::string> cells(columns_.size());
  for (const auto& [name, cell] : row) cells[column(name)] = cell;
  keep(run, cells);
  if (path_.empty()) return;
  if (widened) {
    replace_file();
  } else {
    write_all(file_.number(), lines_[run], path_);
  }
}

void RowStore::replace_file() {
  std::string text = csv_line(columns_);
  for (const std::size_t run : order_) text += csv_line(cells(run));

  const std::string target = std::filesystem::canonical(path_);
  std::string draft = target + ".XXXXXX";
  Descriptor next(mkostemp(draft.data(), O_APPEND | O_CLOEXEC));
  if (!next.is_open()) throw std::runtime_error(file_error("make a file beside", path_));
  try {
    write_all(next.number(), text, path_);
    struct stat status{};
    if (fstat(file_.number(), &status) == 0) fchmod(next.number(), status.st_mode & 0777U);
    if (!try_lock(next) || fsync(next.number()) != 0 ||
        std::rename(draft.c_str(), target.c_str()) != 0) {
      throw std::runtime_error(file_error("write", path_));
    }
  } catch (...) {
    unlink(draft.c_str());
    throw;
  }
  file_ = std::move(next);
}

}  // namespace tidewarp::program
