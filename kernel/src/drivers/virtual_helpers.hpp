#pragma once

#include <algorithm>
#include <cmath>

#include "drivers/tariff.hpp"

namespace tidewarp::detail {

/// The emulated time of `Helpers`: to make them, to wake them and to wait for them. `now` is the
/// calling thread's clock.
class VirtualHelpers {
 public:
  explicit VirtualHelpers(const Tariff& tariff) : tariff_(tariff) {}

  /// Gives when the last of them starts.
  double call(unsigned workers, double& now) {
    if (workers < 2) return now;
    now = std::max(now, busy_until_);
    const bool asleep = now > busy_until_ + patience;
    const double children = std::min(workers - 1.0, 4.0);
    const double levels = std::ceil(std::log2(3.0 * workers + 1) / 2) - 1;
    // Each level makes the next, and the calling thread waits for all but the first.
    if (workers > made_) now += levels * children * making_a_thread + (levels - 1) * waking;
    made_ = std::max(made_, workers);
    const double reach = tariff_.reach(workers);
    return now + levels * (children * tariff_.update(reach) +
                           (asleep ? waking : tariff_.transfer(reach)));
  }

  void await(unsigned workers, double& now) {
    if (workers < 2) return;
    busy_until_ = now +=
        tariff_.transfer(tariff_.reach(workers)) + (workers - 1) * tariff_.update(1) / 4;
  }

  /// For work that the calling thread does not wait for.
  void keep_busy_until(double time) { busy_until_ = time; }
  [[nodiscard]] bool are_done(double now) const { return now >= busy_until_; }

 private:
  static constexpr double making_a_thread = 2e4;
  static constexpr double waking = 2e4;
  static constexpr double patience = 5e4;  // Before one sleeps.

  const Tariff& tariff_;
  unsigned made_ = 1;
  double busy_until_ = 0;
};

}  // namespace tidewarp::detail
