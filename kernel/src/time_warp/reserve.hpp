#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

namespace tidewarp::detail {

/// Room in the history beyond the throttle's limit, to go on while another worker is stalled.
///
/// The lead that a worker gains so must last: if it then waited for the other to catch up, the
/// stall would cost all workers its time after all. So the room shrinks slowly, unless what ran in
/// it is rolled back, and then less of it is given the next time. So is less to a worker that
/// loses much of even its usual lead.
class Reserve {
 public:
  [[nodiscard]] std::size_t events() const { return events_; }

  /// For a worker whose history is full, `now` nanoseconds into the run. Adds `more` events if the
  /// round is taking far longer than usual, and at least `least_ns`. Gives the time until it is
  /// worth asking again, or 0.
  double wait(double now, double least_ns, std::size_t more) {
    if (!waits_since_) waits_since_ = now;
    const double left = *waits_since_ + std::max(least_ns, 6 * usual_wait_) - now;
    if (left > 0) return left + 1;
    if (events_ >= most_) return 0;
    events_ = std::min(events_ + more, most_);
    return 1;
  }

  [[nodiscard]] bool is_waiting() const { return waits_since_.has_value(); }
  /// When a round opens.
  void end_wait(double now) {
    const double waited = now - waits_since_.value_or(now);
    usual_wait_ += (std::min(waited, 4 * usual_wait_ + 5e4) - usual_wait_) / 8;
    waits_since_.reset();
  }

  /// After a stretch in which so many events were executed. True if the room is withdrawn, because
  /// that stretch `lost_much` to rollbacks.
  bool adapt(std::size_t done, bool lost_much) {
    if (events_ > 0 && lost_much) {
      most_ = std::min(most_, std::exchange(events_, 0)) / 16;
      return true;
    }
    if (lost_much) most_ /= 4;
    const std::size_t proven = std::min(events_, done / 32);
    events_ -= proven;
    most_ += events_ == 0 ? done / 1024 : 2 * proven;
    return false;
  }

 private:
  std::size_t events_ = 0;
  std::size_t most_ = 65'536;
  double usual_wait_ = 0;
  std::optional<double> waits_since_;
};

}  // namespace tidewarp::detail
