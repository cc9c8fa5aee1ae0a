#pragma once

#include <fstream>
#include <string>
#include <thread>

#include "support/clock.hpp"
#include "team/platform.hpp"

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
/// `others_run`, it watches for longer than a time slice.
inline bool core_is_free(bool others_run) {
  const double watch_seconds = others_run ? 7e-3 : scouting_seconds;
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
