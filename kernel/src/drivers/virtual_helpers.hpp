#pragma once

#include <algorithm>

#include "drivers/helpers.hpp"
#include "drivers/tariff.hpp"

namespace tidewarp::detail {

/// The emulated time of `Helpers`: to make them, to wake them and to wait for them. `now` is the
/// calling thread's clock.
class VirtualHelpers {
 public:
  explicit VirtualHelpers(const Tariff& tariff) : tariff_(tariff) {}

  /// As `Helpers::start`. Gives when the last of them starts.
  double call(unsigned workers, double& now) {
    if (workers < 2) return now;
    if (workers > made_) {
      now = pass_on_call(workers, now);
      await(workers, now);
    }
    return pass_on_call(workers, now);
  }

  /// As `Helpers::start_those_possible`, for work that takes so long and that the calling thread
  /// does not wait for.
  void send_off(unsigned workers, double& now, double nanoseconds) {
    if (workers >= 2) busy_until_ = pass_on_call(workers, now) + nanoseconds;
  }

  void await(unsigned workers, double& now) {
    if (workers < 2) return;
    busy_until_ = now +=
        tariff_.transfer(tariff_.reach(workers)) + (workers - 1) * tariff_.update(1) / 4;
  }

  [[nodiscard]] bool are_done(double now) const { return now >= busy_until_; }

 private:
  static constexpr double making_a_thread = 2e4;
  static constexpr double waking = 2e4;

  /// Each level of the tree makes or wakes the next.
  double pass_on_call(unsigned workers, double& now) {
    now = std::max(now, busy_until_);
    const bool are_new = workers > made_;
    const bool asleep = are_new || now > busy_until_ + 1e9 * Helpers::patience_seconds;
    made_ = std::max(made_, workers);
    const double reach = tariff_.reach(workers);
    const double children = std::min(workers - 1, Helpers::fan_out);
    const double making = are_new ? children * making_a_thread : 0;
    double last_start = now;
    for (unsigned called = 1; called < workers; called = Helpers::fan_out * called + 1) {
      last_start +=
          making + children * tariff_.update(reach) + (asleep ? waking : tariff_.transfer(reach));
    }
    now += making;
    return last_start;
  }

  const Tariff& tariff_;
  unsigned made_ = 1;
  double busy_until_ = 0;
};

}  // namespace tidewarp::detail
