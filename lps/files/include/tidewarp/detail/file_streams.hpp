#pragma once

#include <cstdint>
#include <functional>
#include <iostream>
#include <memory>
#include <string>
#include <utility>

namespace tidewarp::detail {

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

// All below throw `SnapshotError`, with the system's cause and no name of a file.

using SharedFile = std::shared_ptr<const Descriptor>;

SharedFile open_to_read(const std::string& path);
/// A file with no name, on the file system of `path`.
SharedFile open_scratch_beside(const std::string& path);

/// Reads or writes at a position of its own, with no buffer, so that many can share a file.
class FileStream final : private std::streambuf, public std::iostream {
 public:
  explicit FileStream(SharedFile file, std::uint64_t start = 0);

  [[nodiscard]] std::uint64_t position() const { return position_; }
  /// Drops all from there on, and goes on writing there.
  void cut_at(std::uint64_t end);

 private:
  using Position = std::streambuf::pos_type;

  std::streamsize xsgetn(char* data, std::streamsize size) override;
  std::streamsize xsputn(const char* data, std::streamsize size) override;
  Position seekoff(std::streamoff offset, seekdir from, openmode which) override;
  Position seekpos(Position position, openmode which) override;

  SharedFile file_;
  std::uint64_t position_;
};

/// A file's next contents, under a hidden name beside it. Unless they are committed, they vanish.
class Replacement {
 public:
  explicit Replacement(const std::string& path);
  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;
  ~Replacement();

  [[nodiscard]] std::ostream& stream() { return stream_; }
  void commit();

 private:
  std::string path_;
  std::string hidden_;  // Empty once it is committed.
  SharedFile file_;
  FileStream stream_;
};

}  // namespace tidewarp::detail
