#pragma once

#include <algorithm>
#include <thread>

#include "support/clock.hpp"

namespace tidewarp::detail {

/// How one worker waits. It spins while another core is likely to answer, then offers its core to
/// others, and at last sleeps.
///
/// Another program keeps a core that it is offered for a whole time slice, while a sleeper gets its
/// core back on waking. So after a slow yield the worker sleeps instead, for a while.
class Backoff {
 public:
  explicit Backoff(bool cores_are_shared) : cores_are_shared_(cores_are_shared) {}

  /// Waits a moment, or returns false if it is time to sleep.
  bool stay_awake(double now, double idle_seconds) {
    const bool may_yield = now >= no_yield_until_;
    const double spin_seconds = cores_are_shared_ || core_was_wanted_ ? 0 : 6e-5;
    // Longer than waking takes, or two workers could take turns to sleep for ever.
    const double awake_seconds = cores_are_shared_ ? 2e-3 : 4e-4;
    if (idle_seconds > (may_yield ? awake_seconds : spin_seconds)) return false;
    if (may_yield && idle_seconds >= spin_seconds) {
      yield(now);
    } else {
#if defined(__x86_64__)
      __builtin_ia32_pause();
#endif
    }
    return true;
  }

 private:
  void yield(double before) {
    std::this_thread::yield();
    const double after = real_seconds();
    const double took = after - before;
    core_was_wanted_ = took > 2e-5;  // Perhaps by the very worker that this one waits for.
    // One slow yield may be chance, so the time without any grows only while they stay slow.
    if (took > 1e-3) {
      penalty_ = std::min(4 * penalty_ + took, 0.25);
      no_yield_until_ = after + penalty_;
    } else {
      penalty_ *= 0.98;
    }
  }

  bool cores_are_shared_;
  bool core_was_wanted_ = false;
  double penalty_ = 0;
  double no_yield_until_ = 0;
};

}  // namespace tidewarp::detail
