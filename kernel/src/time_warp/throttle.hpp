#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "team/platform.hpp"
#include "time_warp/reserve.hpp"

namespace tidewarp::detail {

/// How many uncommitted events a worker may have. It counts events, so it needs no idea of the
/// model's time scale, and bounds a same-time cascade too.
///
/// GVT lags a few steps behind, so a step executes a fixed part of the limit. A high limit loses
/// time to rollbacks and a low one to steps; it moves towards where the two are level.
///
/// A round lasts as long as the longest step of any worker. Among many, some have far narrower
/// limits than others, and would hold all back while they waited for it. So there the part is less.
class Throttle {
 public:
  /// With the events that the worker's seat has rolled back so far.
  Throttle(std::uint64_t rolled_back, unsigned workers)
      : steps_in_limit_(std::clamp(workers, 6U, 32U)),
        limit_(std::clamp<std::size_t>(std::size_t{64} * workers, 256, widest)),
        rolled_back_(rolled_back) {
    set_pace({});
  }

  [[nodiscard]] std::size_t limit() const { return std::min(limit_ + reserve_.events(), cap_); }
  [[nodiscard]] std::size_t batch() const { return batch_; }

  void cap_at(std::size_t events) { cap_ = events; }

  void set_pace(const Pace& pace) {
    pace_ = pace;
    batch_ = std::min(std::max(limit_ / steps_in_limit_, shortest_step), pace.most_in_step());
  }

  /// For a worker that has reached the limit. As `Reserve::wait`.
  double wait(const Platform& platform) {
    const double step_ns = pace_.step_ns + static_cast<double>(batch_) * pace_.event_ns;
    return reserve_.wait(platform.seconds() * 1e9, std::max(200 * pace_.step_ns, 4 * step_ns),
                         limit_);
  }
  /// When a round opens.
  void end_wait(const Platform& platform) {
    if (reserve_.is_waiting()) reserve_.end_wait(platform.seconds() * 1e9);
  }

  /// After a step that executed events, with the worker's totals. True if the limit has lost its
  /// reserve.
  bool adapt(std::uint64_t executed, std::uint64_t rolled_back) {
    ++steps_;
    const std::uint64_t done = executed - executed_;
    const auto undone = static_cast<double>(rolled_back - rolled_back_);
    if (done < 2 * limit_ + 64 && undone < alarming_waste) return false;
    const double lost_to_rollbacks = undone * rollback_cost * pace_.event_ns;
    const double lost_to_steps = static_cast<double>(steps_) * pace_.step_ns;
    const bool lost_much =
        lost_to_rollbacks > lost_to_steps && undone > tolerated_waste * static_cast<double>(done);
    if (lost_much) {
      limit_ = std::max(narrowest, limit_ - limit_ / 5);
    } else {
      limit_ = std::min(widest, limit_ + limit_ / 8);
    }
    const bool withdrawn = reserve_.adapt(done, lost_much);
    executed_ = executed;
    rolled_back_ = rolled_back;
    steps_ = 0;
    set_pace(pace_);
    return withdrawn;
  }

 private:
  static constexpr std::size_t shortest_step = 2;
  static constexpr std::size_t narrowest = 12;
  static constexpr std::size_t widest = 2048;   // The history still fits in a core's own cache.
  static constexpr double rollback_cost = 1.5;  // In events, to execute one in vain and undo it.
  static constexpr double tolerated_waste = 0.02;
  static constexpr double alarming_waste = 240;  // In events. A wide limit is judged early by it.

  std::size_t steps_in_limit_;
  std::size_t limit_;
  std::size_t cap_ = std::numeric_limits<std::size_t>::max();
  std::size_t batch_ = 1;
  Reserve reserve_;
  Pace pace_;
  std::uint64_t executed_ = 0;
  std::uint64_t rolled_back_;
  std::uint64_t steps_ = 0;
};

}  // namespace tidewarp::detail
