#pragma once

#include <cstddef>
#include <cstdint>

namespace tidewarp::detail {

/// Starts to load the cache line `lines` from `address`, which need not be valid.
inline void prefetch(const void* address, std::ptrdiff_t lines = 0) {
  const std::uintptr_t line =
      reinterpret_cast<std::uintptr_t>(address) + static_cast<std::uintptr_t>(lines * 64);
  __builtin_prefetch(reinterpret_cast<const void*>(line));  // NOLINT(performance-no-int-to-ptr)
  asm volatile("");  // GCC deletes calls to a function that does nothing but prefetch.
}

}  // namespace tidewarp::detail
