#include "tools/app/io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <system_error>

#include "tidewarp/app/parameters.hpp"

namespace tidewarp::program {
namespace {

bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (fs::exists(a, error)) return fs::is_regular_file(a, error) && fs::equivalent(a, b, error);
  const fs::path resolved = fs::weakly_canonical(fs::absolute(a), error);
  return !error && resolved == fs::weakly_canonical(fs::absolute(b), error);
}

}  // namespace

std::string file_error(std::string_view verb, const std::string& path) {
  const std::string cause = std::generic_category().message(errno);
  return fmt::format("cannot {} '{}': {}", verb, path, cause);
}

void write_all(int descriptor, std::string_view text, const std::string& path) {
  while (!text.empty()) {
    const ssize_t count = ::write(descriptor, text.data(), text.size());
    if (count < 0 && errno != EINTR) throw std::runtime_error(file_error("write", path));
    if (count > 0) text.remove_prefix(static_cast<std::size_t>(count));
  }
}

void print(std::string_view text) { write_all(STDOUT_FILENO, text, "standard output"); }

std::string read_file(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.is_open()) throw app::InputError(file_error("read", path));
  std::string text;
  std::array<char, 1U << 16U> buffer{};
  while (const ssize_t count = read(file.number(), buffer.data(), buffer.size())) {
    if (count < 0) throw app::InputError(file_error("read", path));
    text.append(buffer.data(), static_cast<std::size_t>(count));
  }
  return text;
}

void require_distinct(const std::vector<std::pair<std::string, std::string>>& roles_and_paths) {
  for (auto a = roles_and_paths.begin(); a != roles_and_paths.end(); ++a) {
    for (auto b = a + 1; b != roles_and_paths.end(); ++b) {
      if (!a->second.empty() && !b->second.empty() && same_file(a->second, b->second)) {
        throw app::InputError(
            fmt::format("{} and {} are the same file, '{}'", a->first, b->first, b->second));
      }
    }
  }
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  std::error_code ignored;
  created_ = !std::filesystem::exists(std::filesystem::symlink_status(path_, ignored));
  file_ = Descriptor(open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
  if (!file_.is_open()) throw app::InputError(file_error("write", path_));
}

OutputFile::~OutputFile() {
  if (created_ && !written_) unlink(path_.c_str());
}

void OutputFile::write(std::string_view text) {
  const auto kept = static_cast<off_t>(kept_);
  if (!std::exchange(written_, true) && file_.is_regular_file() &&
      (ftruncate(file_.number(), kept) != 0 || lseek(file_.number(), kept, SEEK_SET) < 0)) {
    throw std::runtime_error(file_error("write", path_));
  }
  write_all(file_.number(), text, path_);
}

void OutputFile::sync() {
  if (file_.is_regular_file() && fsync(file_.number()) != 0)
    throw std::runtime_error(file_error("write", path_));
}

void OutputFile::finish(std::string_view text) {
  write(text);
  if (!file_.close()) throw std::runtime_error(file_error("write", path_));
}

}  // namespace tidewarp::program
