#include "folder.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "encoding.hpp"
#include "source.hpp"

namespace tidewarp::gpss::detail {
namespace {

class OpenFile {
 public:
  explicit OpenFile(int number) : number_(number) {}
  OpenFile(OpenFile&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  OpenFile& operator=(OpenFile&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~OpenFile() { close(); }

  int number() const { return number_; }
  bool close() { return number_ < 0 || ::close(std::exchange(number_, -1)) == 0; }

 private:
  int number_;
};

enum class Purpose { looking, reading, checking, writing };

/// A walk from the folder to the one that holds a file.
class Walk {
 public:
  Walk(const std::string& root, std::string_view name, Purpose purpose)
      : root_(root), name_(Folder::confined(name)), purpose_(purpose) {
    if (root.empty()) fail("the program was given no folder");
    parent_ = OpenFile(::open(root.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (parent_.number() < 0) fail_by_errno();
    std::filesystem::path walked = root;
    for (std::size_t from = 0;;) {
      const std::size_t slash = name_.find('/', from);
      leaf_ = name_.substr(from, slash - from);
      if (purpose <= Purpose::reading && !look()) match_case(walked);
      if (slash == name_.npos) break;
      if (purpose == Purpose::writing) ::mkdirat(parent_.number(), leaf_.c_str(), 0777);
      if (!look() && (purpose == Purpose::looking || purpose == Purpose::checking)) return;
      parent_ = open(O_RDONLY | O_DIRECTORY);
      walked /= leaf_;
      from = slash + 1;
    }
    exists_ = look();
    if (exists_ && !S_ISREG(status_.st_mode)) fail("it is not a plain file");
  }

  bool exists() const { return exists_; }
  std::pair<std::uint64_t, std::uint64_t> identity() const {
    return {status_.st_dev, status_.st_ino};
  }

  OpenFile open(int flags) const {
    OpenFile file(
        ::openat(parent_.number(), leaf_.c_str(), flags | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
    if (file.number() < 0) fail_by_errno();
    return file;
  }

  /// A new file takes the name, so that a hard link cannot carry the bytes elsewhere.
  void replace(std::string_view bytes) const {
    static std::atomic<unsigned> drafts;  // only has to give each thread another number
    const int parent = parent_.number();
    const std::string draft =
        ".tidewarp-" + std::to_string(::getpid()) + "-" + std::to_string(drafts++);
    OpenFile file(::openat(parent, draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                           exists_ ? status_.st_mode & 0666 : 0666));
    if (file.number() < 0) fail_by_errno();
    while (!bytes.empty()) {
      const ssize_t count = ::write(file.number(), bytes.data(), bytes.size());
      if (count < 0 && errno != EINTR) break;
      bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    }
    if (bytes.empty() && file.close() &&
        ::renameat(parent, draft.c_str(), parent, leaf_.c_str()) == 0) {
      return;
    }
    const std::string cause = std::generic_category().message(errno);
    ::unlinkat(parent, draft.c_str(), 0);
    fail(cause);
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw FileError((purpose_ <= Purpose::reading ? "cannot read '" : "cannot write '") + name_ +
                    (root_.empty() ? "" : "' in the folder '" + root_) + "': " + cause);
  }
  [[noreturn]] void fail_by_errno() const { fail(std::generic_category().message(errno)); }

 private:
  bool look() {
    if (::fstatat(parent_.number(), leaf_.c_str(), &status_, AT_SYMLINK_NOFOLLOW) != 0) {
      if (errno != ENOENT) fail_by_errno();
      return false;
    }
    if (S_ISLNK(status_.st_mode)) fail("'" + leaf_ + "' is a link, which a program may not follow");
    return true;
  }

  void match_case(const std::filesystem::path& folder) {
    const std::string wanted = upper_case(leaf_);
    std::set<std::string> matches;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
      const std::string name = entry.path().filename();
      if (is_utf8(name) && upper_case(name) == wanted) matches.insert(name);
    }
    if (matches.size() == 1) leaf_ = *matches.begin();
  }

  const std::string& root_;
  std::string name_;
  Purpose purpose_;
  OpenFile parent_{-1};
  std::string leaf_;
  struct stat status_{};
  bool exists_ = false;
};

}  // namespace

std::string Folder::confined(std::string_view name) {
  if (!is_utf8(name)) throw FileError("the name of a file is not text");
  const auto refuse_name = [name](const char* cause) {
    throw FileError("the file name '" + std::string(name) + "' " + cause +
                    "; a program may use only the files in its folder");
  };
  std::string path(name);
  std::ranges::replace(path, '\\', '/');
  if (path.starts_with('/') || path.find(':') == 1) refuse_name("is an absolute path");
  std::string plain;
  for (const std::filesystem::path& part : std::filesystem::path(path)) {
    if (part == "..") refuse_name("leads up by '..'");
    if (part == "." || part.empty()) continue;
    if (part.string().starts_with('.')) refuse_name("is that of a hidden file");
    plain += (plain.empty() ? "" : "/") + part.string();
  }
  if (plain.empty()) refuse_name("names no file");
  return plain;
}

void Folder::protect(const std::string& path) {
  struct stat status{};
  if (::stat(path.c_str(), &status) == 0) sources_.emplace(status.st_dev, status.st_ino);
}

std::string Folder::read_source(std::string_view name) {
  std::string bytes = read(name, max_file_bytes);
  sources_.insert(Walk(path_, name, Purpose::reading).identity());
  return bytes;
}

std::string Folder::read(std::string_view name, std::size_t limit) const {
  const Walk walk(path_, name, Purpose::reading);
  const OpenFile file = walk.open(O_RDONLY);
  std::string bytes;
  std::array<char, 16384> buffer{};
  while (bytes.size() <= limit) {
    const ssize_t count = ::read(file.number(), buffer.data(), buffer.size());
    if (count == 0) break;
    if (count < 0 && errno != EINTR) walk.fail_by_errno();
    if (count > 0) bytes.append(buffer.data(), static_cast<std::size_t>(count));
  }
  return bytes;
}

bool Folder::has(std::string_view name) const {
  return Walk(path_, name, Purpose::looking).exists();
}

bool Folder::check_writable(std::string_view name) const {
  const Walk walk(path_, name, Purpose::checking);
  if (!walk.exists()) return false;
  if (sources_.contains(walk.identity())) walk.fail("it is the program's own source");
  walk.open(O_WRONLY);
  return true;
}

void Folder::write(std::string_view name, std::string_view bytes) const {
  check_writable(name);
  Walk(path_, name, Purpose::writing).replace(bytes);
}

}  // namespace tidewarp::gpss::detail
