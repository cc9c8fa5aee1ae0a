#include "support/huge_pages.hpp"

#include <sys/mman.h>

#include <new>

#include "support/memory_nodes.hpp"
#include "support/shared_pages.hpp"

namespace tidewarp::detail {
namespace {

/// Two lines, since processors fetch them in pairs.
constexpr std::size_t apart = 128;

bool is_small([[maybe_unused]] std::size_t bytes) {
#ifdef __SANITIZE_ADDRESS__
  return true;  // It can check only what its own allocator gave.
#else
  return bytes < std::size_t{16} << 10U;
#endif
}

constexpr std::size_t whole(std::size_t bytes, std::size_t unit) {
  return (bytes + unit - 1) / unit * unit;
}

/// Never destroyed, since a simulation may be a static object too.
SharedPages& shared_pages() {
  static auto* const pages = new SharedPages;
  return *pages;
}

}  // namespace

void* allocate_block(std::size_t bytes) {
  if (is_small(bytes)) return ::operator new(whole(bytes, apart), std::align_val_t{apart});
  if (bytes < huge_page) {
    return shared_pages().take(whole(bytes, apart), has_memory_nodes() ? this_memory_node() : 0);
  }
  return map_pages(whole(bytes, huge_page));
}

void free_block(void* block, std::size_t bytes) noexcept {
  if (is_small(bytes)) {
    ::operator delete(block, std::align_val_t{apart});
  } else if (bytes >= huge_page) {
    munmap(block, whole(bytes, huge_page));
  } else {
    try {
      shared_pages().give(static_cast<std::byte*>(block), whole(bytes, apart));
    } catch (const std::bad_alloc&) {
      return;  // With no memory to note the gap in, the block is lost.
    }
  }
}

}  // namespace tidewarp::detail
