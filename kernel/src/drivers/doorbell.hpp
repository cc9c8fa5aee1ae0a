#pragma once

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <climits>
#include <cstdint>
#include <ctime>

namespace tidewarp::detail {

/// Wakes sleeping workers when there is news. A sleep also ends after a millisecond, so a missed
/// ring costs only time: no data passes through the bell, and all its operations are relaxed.
class Doorbell {
 public:
  template <class Predicate>
  void sleep_unless(Predicate has_news) {
    const std::uint32_t seen = word_.fetch_or(sleepers, std::memory_order_relaxed) | sleepers;
    constexpr timespec longest{0, 1'000'000};
    if (!has_news()) syscall(SYS_futex, &word_, FUTEX_WAIT_PRIVATE, seen, &longest);
  }

  /// While none sleeps, this is one load.
  void ring() {
    if ((word_.load(std::memory_order_relaxed) & sleepers) == 0) return;
    word_.fetch_add(1, std::memory_order_relaxed);  // Clears the flag, and counts the ring.
    syscall(SYS_futex, &word_, FUTEX_WAKE_PRIVATE, INT_MAX);
  }

 private:
  static constexpr std::uint32_t sleepers = 1;

  alignas(128) std::atomic<std::uint32_t> word_{0};
};

}  // namespace tidewarp::detail
