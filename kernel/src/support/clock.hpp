#pragma once

#include <chrono>

namespace tidewarp::detail {

/// Real time, in seconds from an arbitrary start.
inline double real_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace tidewarp::detail
