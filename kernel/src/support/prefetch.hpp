#pragma once

#include <cstddef>
#include <cstdint>

namespace tidewarp::detail {

inline std::uintptr_t line_from(const void* address, std::ptrdiff_t lines) {
  return reinterpret_cast<std::uintptr_t>(address) + static_cast<std::uintptr_t>(lines * 64);
}

/// Starts to load the cache line `lines` from `address`, which need not be valid.
inline void prefetch(const void* address, std::ptrdiff_t lines = 0) {
  const std::uintptr_t line = line_from(address, lines);
  __builtin_prefetch(reinterpret_cast<const void*>(line));  // NOLINT(performance-no-int-to-ptr)
  asm volatile("");  // GCC deletes calls to a function that does nothing but prefetch.
}

/// The same for a line that will be written, so that other cores give up their copies.
inline void prefetch_to_write(const void* address, std::ptrdiff_t lines = 0) {
  const std::uintptr_t line = line_from(address, lines);
#if defined(__x86_64__)
  asm volatile("prefetchw (%0)" : : "r"(line));  // The builtin needs a compiler flag for this.
#else
  __builtin_prefetch(reinterpret_cast<const void*>(line), 1);  // NOLINT(performance-no-int-to-ptr)
  asm volatile("");
#endif
}

}  // namespace tidewarp::detail
