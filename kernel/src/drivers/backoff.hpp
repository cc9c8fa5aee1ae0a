#pragma once

#include <algorithm>
#include <chrono>
#include <thread>

namespace tidewarp::detail {

/// Waits a little, in a way that suits how long a worker has seen nothing happen. It spins while
/// another core is likely to answer, then offers its core to others, and at last sleeps.
inline void back_off(double idle_seconds, bool cores_are_shared) {
  // Longer than the shortest sleep, or two workers could take turns to sleep for ever.
  const double longest_awake = cores_are_shared ? 2e-3 : 4e-4;
  if (idle_seconds > longest_awake) {
    std::this_thread::sleep_for(std::chrono::duration<double>(std::min(idle_seconds / 16, 1e-3)));
  } else if (cores_are_shared || idle_seconds > 6e-5) {
    std::this_thread::yield();
  } else {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
  }
}

}  // namespace tidewarp::detail
