#pragma once

#include <exception>
#include <optional>
#include <vector>

#include "lp/scheduler.hpp"
#include "run/setting.hpp"

namespace tidewarp::detail {

/// A worker's uncommitted events that stopped the run, threw or end the stint, and with them how
/// far it may go. Nothing later than a halt runs, so the earliest is the last that was added.
class Halts {
 public:
  void set_end(Time end) {
    end_ = end;
    set_horizon();
  }

  [[nodiscard]] bool empty() const { return halts_.empty(); }
  /// Of the earliest.
  [[nodiscard]] const Stamp& stamp() const { return halts_.back().event->stamp; }
  /// None if it ends only the stint.
  [[nodiscard]] std::optional<Halt> earliest() const {
    if (!halts_.back().ends_run) return std::nullopt;
    return Halt{halts_.back().event->target, stamp().time, halts_.back().error};
  }

  /// Whether the scheduler's first event is before the end and before every halt.
  [[nodiscard]] bool allow(const Scheduler& scheduler) const {
    return scheduler.has_event_before(horizon_) || (!empty() && scheduler.stamp() < stamp());
  }

  [[nodiscard]] bool has(const Event* event) const {
    return !empty() && halts_.back().event == event;
  }
  void add(const Event* event, std::exception_ptr error) {
    halts_.push_back({event, std::move(error), true});
    set_horizon();
  }
  /// The next clean cut will be just after this event.
  void end_stint_after(const Event* event) {
    if (!has(event)) halts_.push_back({event, nullptr, false});
    set_horizon();
  }
  void undo(const Event* event) {
    std::erase_if(halts_, [&](const Halted& halt) { return halt.event == event; });
    set_horizon();
  }
  void clear() { halts_.clear(); }

 private:
  struct Halted {
    const Event* event;
    std::exception_ptr error;
    bool ends_run;
  };

  void set_horizon() { horizon_ = empty() ? end_ : stamp().time; }

  Time horizon_ = 0;
  Time end_ = 0;
  std::vector<Halted> halts_;
};

}  // namespace tidewarp::detail
