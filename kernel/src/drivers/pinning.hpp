#pragma once

#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

namespace tidewarp::detail {

/// The processors that the thread which made it may use. Binding is only for speed, so a refusal by
/// the system is ignored.
class Processors {
 public:
  Processors() {
    if (pthread_getaffinity_np(pthread_self(), sizeof mask_, &mask_) != 0) CPU_ZERO(&mask_);
  }

  /// To the one that is so many places after `first`, going round.
  void bind_this_thread(unsigned places, int first = 0) const {
    const auto count = static_cast<unsigned>(CPU_COUNT(&mask_));
    if (count == 0) return;
    auto cpu = static_cast<std::size_t>(std::max(first, 0));
    for (unsigned left = places % count;; ++cpu) {
      if (CPU_ISSET(cpu % CPU_SETSIZE, &mask_) && left-- == 0) break;
    }
    cpu_set_t one{};
    CPU_SET(cpu % CPU_SETSIZE, &one);
    pthread_setaffinity_np(pthread_self(), sizeof one, &one);
  }

  void release_this_thread() const { pthread_setaffinity_np(pthread_self(), sizeof mask_, &mask_); }

 private:
  cpu_set_t mask_{};
};

/// Where the helpers of one call should run.
struct Placing {
  void place_this_thread(unsigned worker) const {
    thread_local std::uint64_t placed_in_run = 0;
    const bool is_first = std::exchange(placed_in_run, run) != run;
    if (pinning) {
      if (is_first) pinning->bind_this_thread(worker);
    } else if (cores_are_shared ? is_first : sched_getcpu() == callers_cpu) {
      // The system likes to wake a thread on its waker's processor, and may leave it there for
      // long, the more so if they take turns.
      const Processors allowed;
      allowed.bind_this_thread(worker, callers_cpu);
      allowed.release_this_thread();
    }
  }

  int callers_cpu;
  bool cores_are_shared;
  std::shared_ptr<const Processors> pinning;  // Null unless threads are pinned.
  std::uint64_t run;
};

}  // namespace tidewarp::detail
