#pragma once

#include <algorithm>
#include <cstdint>

#include "tidewarp/types.hpp"

namespace tidewarp::detail {

/// Sees whether windows often wait for a stalled worker. All workers pay for the longest stall of a
/// window, so one window that takes in many stalls costs less than many that take in one each.
class StallMeter {
 public:
  void add_window(std::uint64_t events, double seconds) {
    const auto count = static_cast<double>(std::max<std::uint64_t>(events, 1));
    least_cost_ = std::min(1.05 * least_cost_, seconds / count);
    const double excess = seconds - 2 * least_cost_ * count;
    const double kept = std::max(1 - seconds / 0.02, 0.0);
    stalls_ = kept * stalls_ + (excess > 3e-4 ? 1 : 0);
    lost_seconds_ = kept * lost_seconds_ + (excess > 3e-4 ? excess : 0);
    // Long windows hide the stalls, so what short ones have shown holds for a while.
    holds_for_ -= seconds;
    if (stalls_ < 1.5 || lost_seconds_ < 3e-3) return;
    wanted_seconds_ = std::min(4 * lost_seconds_ / stalls_, 8e-3);
    holds_for_ = 0.5;
  }

  /// The least that a window should take; 0 if stalls are rare.
  [[nodiscard]] double wanted_seconds() const { return holds_for_ > 0 ? wanted_seconds_ : 0; }

 private:
  double least_cost_ = never;  // Of an event.
  // Over about the last 20 ms.
  double stalls_ = 0;
  double lost_seconds_ = 0;
  double wanted_seconds_ = 0;
  double holds_for_ = 0;
};

}  // namespace tidewarp::detail
