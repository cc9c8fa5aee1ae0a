#pragma once

#include <cstdint>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace tidewarp::gpss::detail {

/// A file cannot, or may not, be read or written. The message names it and the cause.
struct FileError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The one way from a program to the file system. A path is walked one name at a time from the
/// folder, and no link is followed, so nothing outside can be reached. Throws FileError.
class Folder {
 public:
  /// With an empty path, every file is refused.
  explicit Folder(std::string path = {}) : path_(std::move(path)) {}

  /// The path with `/` for `\`, if its text keeps it inside a folder.
  static std::string confined(std::string_view name);

  /// The file at this path of the host's is source, and may never be written.
  void protect(const std::string& path);
  /// Reads a file and protects it.
  std::string read_source(std::string_view name);

  /// As under DOS, a name matches in either case if it has no exact match. The bytes end soon after
  /// `limit`.
  std::string read(std::string_view name, std::size_t limit) const;
  /// Whether `read` would find a file.
  bool has(std::string_view name) const;
  /// Returns whether the file exists.
  bool check_writable(std::string_view name) const;
  /// Makes the folders on the way, and replaces the file only once all is written.
  void write(std::string_view name, std::string_view bytes) const;

 private:
  std::string path_;
  std::set<std::pair<std::uint64_t, std::uint64_t>> sources_;  // device and inode
};

}  // namespace tidewarp::gpss::detail
