#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace tidewarp::detail {

/// What a worker's work costs, as its platform sees it.
struct Pace {
  double event_ns = 1000;
  double step_ns = 500;  // Apart from the events.
};

/// The optimism window: how many uncommitted events a worker may have. It is counted in events, so
/// it needs no idea of the model's time scale, and bounds a same-time cascade too.
///
/// GVT lags a few steps behind, so a step executes a fixed part of the window. A wide window loses
/// time to rollbacks and a narrow one to steps; the window moves towards where the two are level.
class Window {
 public:
  Window() { set_pace({}); }

  [[nodiscard]] std::size_t limit() const { return limit_; }
  [[nodiscard]] std::size_t batch() const { return batch_; }

  void set_pace(const Pace& pace) {
    pace_ = pace;
    // Long events go out in short batches: GVT, the other workers and the host all wait on a step.
    const double longest_step_ns = 100 * pace.step_ns;
    const std::size_t share = limit_ / steps_in_window;
    const double events =
        std::min(static_cast<double>(share), longest_step_ns / std::max(pace.event_ns, 1.0));
    batch_ = std::max<std::size_t>(1, static_cast<std::size_t>(events));
  }

  /// After a step that executed events, with the worker's totals.
  void adapt(std::uint64_t executed, std::uint64_t rolled_back) {
    ++steps_;
    const std::uint64_t done = executed - executed_;
    if (done < 2 * limit_ + 64) return;
    const auto undone = static_cast<double>(rolled_back - rolled_back_);
    const double lost_to_rollbacks = undone * rollback_cost * pace_.event_ns;
    const double lost_to_steps = static_cast<double>(steps_) * pace_.step_ns;
    if (lost_to_rollbacks > lost_to_steps && undone > tolerated_waste * static_cast<double>(done)) {
      limit_ = std::max(narrowest, limit_ - limit_ / 5);
    } else {
      limit_ = std::min(widest, limit_ + limit_ / 8);
    }
    executed_ = executed;
    rolled_back_ = rolled_back;
    steps_ = 0;
    set_pace(pace_);
  }

 private:
  static constexpr std::size_t steps_in_window = 6;
  static constexpr std::size_t narrowest = 12;
  static constexpr std::size_t widest = 2048;   // The history still fits in a core's own cache.
  static constexpr double rollback_cost = 1.5;  // In events, to execute one in vain and undo it.
  static constexpr double tolerated_waste = 0.02;

  std::size_t limit_ = 256;
  std::size_t batch_ = 1;
  Pace pace_;
  std::uint64_t executed_ = 0;
  std::uint64_t rolled_back_ = 0;
  std::uint64_t steps_ = 0;
};

}  // namespace tidewarp::detail
