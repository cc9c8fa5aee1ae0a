#pragma once

#include <cstddef>
#include <map>
#include <mutex>

namespace tidewarp::detail {

/// Whole huge pages, for `munmap` to free.
std::byte* map_pages(std::size_t bytes);

/// Blocks below the size of a huge page, by first fit. A page lies on the NUMA node of the thread
/// that first touches it, so it serves only that node. It goes back to the system once it is free,
/// unless it is the only free one.
class SharedPages {
 public:
  std::byte* take(std::size_t bytes, unsigned node);
  void give(std::byte* block, std::size_t bytes);

 private:
  using Gaps = std::map<std::byte*, std::size_t>;

  bool join_with_next(Gaps::iterator gap);

  std::mutex mutex_;
  Gaps gaps_;
  std::map<const std::byte*, unsigned> nodes_;  // By page.
};

}  // namespace tidewarp::detail
