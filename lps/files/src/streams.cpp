#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "tidewarp/detail/file_streams.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {
namespace {

[[noreturn]] void refuse_by_errno() { throw SnapshotError(std::generic_category().message(errno)); }

SharedFile opened(int number) {
  if (number < 0) refuse_by_errno();
  return std::make_shared<const Descriptor>(number);
}

/// Through links, since a rename would replace the link, or a device.
std::filesystem::path file_to_replace(const std::string& path) {
  std::error_code error;
  const std::filesystem::path real =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  if (error) throw SnapshotError(error.message());
  const std::filesystem::file_status status = std::filesystem::status(real, error);
  if (!real.has_filename() || (exists(status) && !is_regular_file(status)))
    throw SnapshotError("it is not an ordinary file");
  return real;
}

std::string hidden_beside(const std::filesystem::path& path, const char* ending) {
  return path.parent_path() / ('.' + path.filename().string() + ending);
}

/// One name serves every save, so that kills leave one file and not many.
SharedFile claim(const std::string& hidden) {
  const SharedFile file =
      opened(open(hidden.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666));
  const bool is_taken = flock(file->number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  struct stat held{};
  struct stat named{};
  if (is_taken || fstat(file->number(), &held) != 0 || stat(hidden.c_str(), &named) != 0 ||
      held.st_ino != named.st_ino) {
    throw SnapshotError("another run is saving to it");
  }
  if (ftruncate(file->number(), 0) != 0) refuse_by_errno();
  return file;
}

}  // namespace

bool Descriptor::is_regular_file() const {
  struct stat status{};
  return fstat(number_, &status) == 0 && S_ISREG(status.st_mode);
}

bool Descriptor::close() { return number_ < 0 || ::close(std::exchange(number_, -1)) == 0; }

SharedFile open_to_read(const std::string& path) {
  // Opening a pipe would wait for its writer.
  SharedFile file = opened(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  if (!file->is_regular_file()) throw SnapshotError("it is not an ordinary file");
  return file;
}

SharedFile open_scratch_beside(const std::string& path) {
  std::string name = hidden_beside(file_to_replace(path), ".XXXXXX");
  SharedFile file = opened(mkostemp(name.data(), O_CLOEXEC));
  unlink(name.c_str());
  return file;
}

FileStream::FileStream(SharedFile file, std::uint64_t start)
    : std::iostream(this), file_(std::move(file)), position_(start) {
  exceptions(badbit);  // So that the cause comes through.
}

void FileStream::cut_at(std::uint64_t size) {
  clear();
  if (std::exchange(position_, size) != size &&
      ftruncate(file_->number(), static_cast<off_t>(size)) != 0)
    refuse_by_errno();
}

std::streamsize FileStream::xsgetn(char* data, std::streamsize size) {
  std::streamsize done = 0;
  while (done < size) {
    const ssize_t count = pread(file_->number(), data + done, static_cast<std::size_t>(size - done),
                                static_cast<off_t>(position_));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) refuse_by_errno();
    if (count < 0) continue;
    done += count;
    position_ += static_cast<std::uint64_t>(count);
  }
  return done;
}

std::streamsize FileStream::xsputn(const char* data, std::streamsize size) {
  for (std::streamsize done = 0; done < size;) {
    const ssize_t count =
        pwrite(file_->number(), data + done, static_cast<std::size_t>(size - done),
               static_cast<off_t>(position_));
    if (count < 0 && errno != EINTR) refuse_by_errno();
    if (count < 0) continue;
    done += count;
    position_ += static_cast<std::uint64_t>(count);
  }
  return size;
}

FileStream::Position FileStream::seekoff(std::streamoff offset, seekdir from, openmode which) {
  if (from == end) return {-1};
  return seekpos(offset + (from == cur ? static_cast<std::streamoff>(position_) : 0), which);
}

FileStream::Position FileStream::seekpos(Position position, openmode /*which*/) {
  position_ = static_cast<std::uint64_t>(std::streamoff{position});
  return position;
}

Replacement::Replacement(const std::string& path)
    : path_(file_to_replace(path)),
      hidden_(hidden_beside(path_, ".saving")),
      file_(claim(hidden_)),
      stream_(file_) {}

Replacement::~Replacement() {
  if (!hidden_.empty()) unlink(hidden_.c_str());
}

void Replacement::commit() {
  if (struct stat old{}; stat(path_.c_str(), &old) == 0)
    fchmod(file_->number(), old.st_mode & 0777U);
  if (fsync(file_->number()) != 0 || rename(hidden_.c_str(), path_.c_str()) != 0) refuse_by_errno();
  hidden_.clear();
  // So that the new name outlasts a crash. Some file systems cannot, and either file is sound.
  const std::filesystem::path folder = std::filesystem::path(path_).parent_path();
  fsync(Descriptor(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)).number());
}

}  // namespace tidewarp::detail
