#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "time_warp/anti_messages.hpp"

namespace tidewarp::detail {

/// Lazy cancellation: the messages of rolled-back events, which their LPs may yet send again.
///
/// A suspended send stays with its receiver until the LP has sent something else with its send
/// count, or has nothing left to execute at or before the event that sent it. So it is always later
/// than its LP's first pending event, and GVT needs to know nothing of it.
class SuspendedSends {
 public:
  SuspendedSends(Seat& seat, AntiMessages& anti_messages)
      : seat_(seat), anti_messages_(anti_messages) {}

  [[nodiscard]] bool empty() const { return by_lp_.empty(); }

  /// Takes over `message`, a copy of what the event with stamp `parent` sent.
  void add(Lp& lp, Event* message, const Stamp& parent);
  /// Moves to the front the sends that their receivers do not have already, and counts them.
  std::size_t drop_repeated(Lp& lp, std::span<Event*> sends);
  /// Cancels those that the LP can no longer send again. It must have some.
  void expire(Lp& lp);
  void cancel_all();

 private:
  struct Send {
    Event* message;
    Stamp parent;
  };

  void cancel_last(std::vector<Send>& suspended);

  Seat& seat_;
  AntiMessages& anti_messages_;
  std::unordered_map<Lp*, std::vector<Send>> by_lp_;  // Each with the earliest last.
};

}  // namespace tidewarp::detail
