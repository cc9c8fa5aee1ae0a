#pragma once

#include <fstream>
#include <string>
#include <thread>

#include "support/clock.hpp"

namespace tidewarp::detail {

/// On the whole machine, just now; 0 if the system does not say.
inline unsigned runnable_threads() {
  std::ifstream file("/proc/loadavg");
  std::string average;
  unsigned runnable = 0;
  file >> average >> average >> average >> runnable;
  return runnable;
}

/// Offers this thread's core to others, and sees whether one keeps it.
///
/// A yield does not reach a program in another scheduling group, such as another terminal's. So if
/// more than `own_threads` are runnable, it watches for longer than a time slice.
inline bool core_is_free(unsigned own_threads) {
  const double watch_seconds = runnable_threads() > own_threads ? 7e-3 : 4e-4;
  const double begun = real_seconds();
  for (double before = begun; before - begun < watch_seconds;) {
    std::this_thread::yield();
    const double after = real_seconds();
    if (after - before > 8e-4) return false;
    before = after;
  }
  return true;
}

}  // namespace tidewarp::detail
