#pragma once

#include <algorithm>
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

/// So long each of so many scouts watches its core on a machine that is otherwise idle. The more
/// workers wait for the answer, the more a moment costs.
inline double scouting_seconds(unsigned workers) {
  return std::clamp(1.6e-3 / workers, 5e-5, 4e-4);
}
/// A yield does not reach a program in another scheduling group, such as another terminal's. So if
/// others run, a scout watches for longer than a time slice.
inline constexpr double wary_scouting_seconds = 7e-3;

/// Offers this thread's core to others, and sees whether one keeps it.
inline bool core_is_free(double watch_seconds) {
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
