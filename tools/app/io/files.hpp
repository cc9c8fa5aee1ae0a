#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tidewarp/detail/file_streams.hpp"

namespace tidewarp::program {

/// "cannot write 'a.csv': No space left on device", from `errno`.
std::string file_error(std::string_view verb, const std::string& path);

using detail::Descriptor;

/// Writes all of `text`, or throws an error that names `path`.
void write_all(int descriptor, std::string_view text, const std::string& path);
void print(std::string_view text);

/// The contents of a file. Throws `InputError` if it cannot be read.
std::string read_file(const std::string& path);

/// Throws `InputError` if two of these roles name one file. Empty paths are left out.
void require_distinct(const std::vector<std::pair<std::string, std::string>>& roles_and_paths);

/// A file to be written later. Making it checks that it can be written, and throws `InputError` if
/// not; until the first `write` it stays as it was, and without one it is left so.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  [[nodiscard]] bool written() const { return written_; }
  /// Before the first write, which then goes after so many bytes.
  void keep_first(std::uint64_t bytes) { kept_ = bytes; }
  void write(std::string_view text);
  void sync();
  /// Writes the last of the text, and closes the file.
  void finish(std::string_view text);

 private:
  std::string path_;
  Descriptor file_;
  std::uint64_t kept_ = 0;
  bool created_ = false;
  bool written_ = false;
};

}  // namespace tidewarp::program
