#include "support/huge_pages.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <mutex>
#include <new>

namespace tidewarp::detail {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20U;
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

std::size_t offset_in_page(const std::byte* address) {
  return reinterpret_cast<std::uintptr_t>(address) % huge_page;
}

std::byte* map_pages(std::size_t bytes) {
  void* const mapped =
      mmap(nullptr, bytes + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  auto* const start = static_cast<std::byte*>(mapped);
  const std::size_t lead = (huge_page - offset_in_page(start)) % huge_page;
  if (lead != 0) munmap(start, lead);
  munmap(start + lead + bytes, huge_page - lead);
  madvise(start + lead, bytes, MADV_HUGEPAGE);  // Only advice: small pages serve too.
  return start + lead;
}

/// Blocks below the size of a page, by first fit. A page goes back to the system once it is free,
/// unless it is the only free one.
class SharedPages {
 public:
  std::byte* take(std::size_t bytes) {
    const std::scoped_lock lock(mutex_);
    auto gap = std::ranges::find_if(gaps_, [&](const auto& each) { return each.second >= bytes; });
    if (gap == gaps_.end()) gap = gaps_.emplace(map_pages(huge_page), huge_page).first;
    std::byte* const block = gap->first + (gap->second -= bytes);
    if (gap->second == 0) gaps_.erase(gap);
    return block;
  }

  void give(std::byte* block, std::size_t bytes) {
    const std::scoped_lock lock(mutex_);
    auto gap = gaps_.emplace(block, bytes).first;
    join_with_next(gap);
    if (gap != gaps_.begin() && join_with_next(std::prev(gap))) {
      gap = std::prev(gaps_.upper_bound(block));
    }
    const auto is_whole = [](const auto& each) { return each.second == huge_page; };
    if (!is_whole(*gap) || std::ranges::count_if(gaps_, is_whole) == 1) return;
    munmap(gap->first, huge_page);
    gaps_.erase(gap);
  }

 private:
  using Gaps = std::map<std::byte*, std::size_t>;

  bool join_with_next(Gaps::iterator gap) {
    const auto next = std::next(gap);
    if (next == gaps_.end() || next->first != gap->first + gap->second ||
        offset_in_page(next->first) == 0) {
      return false;
    }
    gap->second += next->second;
    gaps_.erase(next);
    return true;
  }

  std::mutex mutex_;
  Gaps gaps_;
};

/// Never destroyed, since a simulation may be a static object too.
SharedPages& shared_pages() {
  static auto* const pages = new SharedPages;
  return *pages;
}

}  // namespace

void* allocate_block(std::size_t bytes) {
  if (is_small(bytes)) return ::operator new(whole(bytes, apart), std::align_val_t{apart});
  if (bytes < huge_page) return shared_pages().take(whole(bytes, apart));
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
