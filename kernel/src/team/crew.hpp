#pragma once

#include <cstdint>
#include <limits>
#include <optional>

#include "run/setting.hpp"

namespace tidewarp::detail {

/// A stretch of a run, from one clean cut to the next.
struct Stint {
  /// It runs only events before this time.
  Time end = never;
  /// By the platform's clock. It ends soon after, but not before an event has been committed.
  double deadline = never;
};

/// One way of running the LPs: an event list, windows or Time Warp.
///
/// It takes them on at a *clean cut*: every LP is in its sequential state at one stamp, all later
/// events are in the pending sets, and nothing is in flight. It is at one between its stints.
class Crew {
 public:
  Crew() = default;
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  virtual ~Crew() = default;

  /// Takes an event from outside a run. `mid_instant` says that events of its time may have run.
  virtual void accept(const Event& event, bool mid_instant) = 0;
  /// Also ends at a halt, and when the supervisor pauses.
  virtual std::optional<Halt> run(const Stint& stint) = 0;
  /// From here the host may change any state.
  virtual void end_run() = 0;
  /// Leaves the LPs to another crew. This one can then only be destroyed.
  virtual void dissolve() = 0;

  [[nodiscard]] virtual Time next_time() const = 0;
  /// Of the last event that it committed, or 0.
  [[nodiscard]] virtual Time last_time() const = 0;
};

}  // namespace tidewarp::detail
