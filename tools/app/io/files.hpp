#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace tidewarp::program {

/// "cannot write 'a.csv': No space left on device", from `errno`.
std::string file_error(std::string_view verb, const std::string& path);

/// An open file descriptor, or -1.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { close(); }

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }
  [[nodiscard]] bool is_regular_file() const;
  /// False, with `errno` set, if the file system reports a write that failed late.
  bool close();

 private:
  int number_;
};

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
  void write(std::string_view text);
  /// Writes the last of the text, and closes the file.
  void finish(std::string_view text);

 private:
  std::string path_;
  Descriptor file_;
  bool created_ = false;
  bool written_ = false;
};

}  // namespace tidewarp::program
