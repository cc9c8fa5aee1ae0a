#pragma once

#include <cstddef>
#include <vector>

namespace tidewarp::detail {

// The kernel's tables and logs lie on huge pages where the system grants them. In a virtual machine
// the first touch of a small page can cost as much as a hundred events, and that of a huge one
// hardly more.

inline constexpr std::size_t huge_page = std::size_t{2} << 20U;

/// It shares no cache line with another block. A small block comes from the ordinary allocator.
void* allocate_block(std::size_t bytes);
void free_block(void* block, std::size_t bytes) noexcept;

template <class T>
struct BlockAllocator {
  using value_type = T;

  BlockAllocator() = default;
  template <class Other>
  explicit(false) BlockAllocator(const BlockAllocator<Other>& /*other*/) {}

  // NOLINTBEGIN(bugprone-sizeof-expression): it may be a table of pointers.
  T* allocate(std::size_t count) { return static_cast<T*>(allocate_block(count * sizeof(T))); }
  void deallocate(T* block, std::size_t count) noexcept {
    free_block(static_cast<void*>(block), count * sizeof(T));
  }
  // NOLINTEND(bugprone-sizeof-expression)
  bool operator==(const BlockAllocator&) const = default;
};

/// A vector that may grow with the model, or that one worker writes while others run.
template <class T>
using Table = std::vector<T, BlockAllocator<T>>;

}  // namespace tidewarp::detail
