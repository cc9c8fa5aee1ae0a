#pragma once

#include <cstdint>

#include "tidewarp/types.hpp"

namespace tidewarp::test {

/// A record that reached the host.
struct Line {
  Time time = 0;
  std::uint32_t lp = 0;
  std::uint64_t value = 0;

  bool operator==(const Line&) const = default;
};

/// How a call of `run_until` ended.
struct Ending {
  enum class Kind { end_time, drained, stopped, interrupted, failed };

  Kind kind = Kind::drained;
  /// Of a failure. The value is a `Mishap`'s, or 0 for a send that was refused.
  Line error{};

  bool operator==(const Ending&) const = default;
};

}  // namespace tidewarp::test
