#pragma once

#include <span>

#include "time_warp/past.hpp"
#include "time_warp/schedulers.hpp"
#include "time_warp/suspended_sends.hpp"

namespace tidewarp::detail {

/// Brings messages and anti-messages to one worker's LPs, and rolls back those that they reach too
/// late.
class Rollback {
 public:
  Rollback(const Team& team, Seat& seat, Outbox& outbox, Schedulers& schedulers, Past& past);

  /// An event before one that its LP has executed is a straggler.
  void deliver(Event* event) {
    Lp& lp = lps_[event->target];
    if (event->stamp.time > lp.last_time) [[likely]] {
      schedulers_.push(lp, event);
    } else {
      deliver_straggler(lp, event);
    }
  }
  void deliver_anti_message(const AntiMessage& anti);

  /// For an event of an LP that has suspended sends: moves to the front those that must really be
  /// sent, and counts them.
  std::size_t drop_repeated_sends(Lp& lp, std::span<Event*> sends);
  void cancel_suspended_sends();

  /// For a full history. False if the worker must wait for GVT before it executes `next`.
  bool make_room(const Stamp& next, std::size_t most_records);
  /// For the event that has just run.
  void take_back_last(Lp& lp);
  void roll_back_after(const PortableStamp& stamp);

 private:
  enum class Cause { straggler, anti_message, kernel };

  void deliver_straggler(Lp& lp, Event* event);
  void roll_back(Lp& lp, const Stamp& to, Cause cause);
  void undo_effects(Record& record, std::uint64_t position);
  void annihilate(const AntiMessage& anti);
  void annihilate_all();

  const Team& team_;
  const LpTable& lps_;
  Seat& seat_;
  Schedulers& schedulers_;
  Past& past_;
  AntiMessages anti_messages_;
  SuspendedSends suspended_;
};

}  // namespace tidewarp::detail
