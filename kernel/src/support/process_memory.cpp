#include "support/process_memory.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <cstdint>
#include <cstring>

#include "support/jemalloc.hpp"

namespace tidewarp::detail {

double resident_bytes() {
  std::array<char, 128> text{};
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (file < 0) return 0;
  const ssize_t length = read(file, text.data(), text.size() - 1);
  close(file);
  const char* const blank = std::strchr(text.data(), ' ');
  std::uint64_t pages = 0;
  if (blank != nullptr) std::from_chars(blank + 1, text.data() + length, pages);
  return static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

double allocated_bytes() {
  std::size_t bytes = 0;
  if (has_jemalloc()) {
    std::uint64_t epoch = 1;  // Writing one brings the statistics up to date.
    mallctl("epoch", nullptr, nullptr, &epoch, sizeof epoch);
    std::size_t size = sizeof bytes;
    mallctl("stats.allocated", &bytes, &size, nullptr, 0);
  }
#ifdef __GLIBC__
#if __GLIBC_PREREQ(2, 33)
  // Where another allocator stands in for glibc's, the first call sets that up, with no lock.
  [[maybe_unused]] static const struct mallinfo2 first = mallinfo2();
  const struct mallinfo2 heap = mallinfo2();
  bytes += heap.uordblks + heap.hblkhd;
#endif
#endif
  return static_cast<double>(bytes);
}

}  // namespace tidewarp::detail
