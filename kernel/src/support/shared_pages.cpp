#include "support/shared_pages.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <new>

#include "support/huge_pages.hpp"

namespace tidewarp::detail {
namespace {

std::size_t offset_in_page(const std::byte* address) {
  return reinterpret_cast<std::uintptr_t>(address) % huge_page;
}

}  // namespace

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

std::byte* SharedPages::take(std::size_t bytes, unsigned node) {
  const std::scoped_lock lock(mutex_);
  auto gap = std::ranges::find_if(gaps_, [&](const auto& each) {
    return each.second >= bytes && nodes_.at(each.first - offset_in_page(each.first)) == node;
  });
  if (gap == gaps_.end()) {
    std::byte* const page = map_pages(huge_page);
    nodes_[page] = node;
    gap = gaps_.emplace(page, huge_page).first;
  }
  std::byte* const block = gap->first + (gap->second -= bytes);
  if (gap->second == 0) gaps_.erase(gap);
  return block;
}

void SharedPages::give(std::byte* block, std::size_t bytes) {
  const std::scoped_lock lock(mutex_);
  auto gap = gaps_.emplace(block, bytes).first;
  join_with_next(gap);
  if (gap != gaps_.begin() && join_with_next(std::prev(gap))) {
    gap = std::prev(gaps_.upper_bound(block));
  }
  const auto is_whole = [](const auto& each) { return each.second == huge_page; };
  if (!is_whole(*gap) || std::ranges::count_if(gaps_, is_whole) == 1) return;
  munmap(gap->first, huge_page);
  nodes_.erase(gap->first);
  gaps_.erase(gap);
}

bool SharedPages::join_with_next(Gaps::iterator gap) {
  const auto next = std::next(gap);
  if (next == gaps_.end() || next->first != gap->first + gap->second ||
      offset_in_page(next->first) == 0) {
    return false;
  }
  gap->second += next->second;
  gaps_.erase(next);
  return true;
}

}  // namespace tidewarp::detail
