#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "tools/app/io/files.hpp"

namespace tidewarp::program {

/// A file of rows that grows during a run. Until it has a row, or is finished, it stays as it was.
class RowStream {
 public:
  RowStream(const std::string& path, std::string header)
      : file_(path), buffer_(std::move(header)) {}

  void add(std::string_view row) {
    buffer_ += row;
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

  OutputFile file_;
  std::string buffer_;
  bool has_rows_ = false;
};

}  // namespace tidewarp::program
