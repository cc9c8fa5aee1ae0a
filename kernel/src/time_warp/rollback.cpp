#include "time_warp/rollback.hpp"

#include <algorithm>
#include <stdexcept>

namespace tidewarp::detail {

Rollback::Rollback(const Team& team, Seat& seat, Outbox& outbox, Schedulers& schedulers, Past& past)
    : team_(team),
      lps_(team.setting.lps),
      seat_(seat),
      schedulers_(schedulers),
      past_(past),
      anti_messages_(team, seat, outbox),
      suspended_(seat, anti_messages_) {}

void Rollback::deliver_straggler(Lp& lp, Event* event) {
  roll_back(lp, event->stamp, Cause::straggler);
  schedulers_.push(lp, event);
  annihilate_all();
}

void Rollback::deliver_anti_message(const AntiMessage& anti) {
  anti_messages_.receive(anti);
  annihilate_all();
}

std::size_t Rollback::drop_repeated_sends(Lp& lp, std::span<Event*> sends) {
  const std::size_t fresh = suspended_.drop_repeated(lp, sends);
  annihilate_all();
  return fresh;
}

void Rollback::cancel_suspended_sends() {
  while (!suspended_.empty()) {
    suspended_.cancel_all();
    annihilate_all();
  }
}

/// If the oldest record is before `next`, GVT will pass that record without `next`, and the worker
/// can wait. If not, GVT may be waiting for `next`, so that record is given up. Thus the earliest
/// event of all can always run.
bool Rollback::make_room(const Stamp& next, std::size_t most_records) {
  History& history = past_.history;
  while (!history.empty() && !past_.has_room(most_records)) {
    const Record& oldest = history[history.begin()];
    if (oldest.event == nullptr) {
      history.drop_oldest();
    } else if (next < oldest.event->stamp) {
      roll_back(*oldest.lp, oldest.event->stamp, Cause::kernel);
      annihilate_all();
    } else {
      return false;
    }
  }
  return true;
}

void Rollback::take_back_last(Lp& lp) {
  roll_back(lp, past_.history[lp.last_run].event->stamp, Cause::kernel);
  annihilate_all();
}

void Rollback::roll_back_after(const PortableStamp& stamp) {
  const History& history = past_.history;
  const Stamp cut{stamp.time, stamp.key, seat_.paths.build(stamp.prefix)};
  for (std::uint64_t position = history.begin(); position < history.end(); ++position) {
    const Record& record = history[position];
    if (record.event == nullptr || !(cut < record.event->stamp)) continue;
    roll_back(*record.lp, record.event->stamp, Cause::kernel);
    annihilate_all();
  }
  seat_.paths.release(cut.prefix);
}

/// Undoes the LP's events from `to` on, if it has any. Anti-messages to this worker's other LPs are
/// left for `annihilate_all`.
void Rollback::roll_back(Lp& lp, const Stamp& to, Cause cause) {
  History& history = past_.history;
  if (!history.has_run_from(lp, to)) return;
  Record* record = &history[lp.last_run];
  const Stopwatch::Activity interrupted = seat_.stopwatch.turn_to(&Diagnosis::Seconds::rollback);
  const LpId id = record->event->target;
  Statistics undone;
  undone.rolled_back_time = record->event->stamp.time - to.time;
  ++(cause == Cause::anti_message ? undone.secondary_rollbacks : undone.primary_rollbacks);

  while (true) {
    undo_effects(*record, lp.last_run);
    lp.pending.push(Pending::of(std::exchange(record->event, nullptr)));
    lp.last_run = record->previous;
    ++undone.rolled_back_events;
    Record* const earlier = history.find(record->previous);
    if (earlier == nullptr || earlier->event->stamp < to) {
      lp.last_time = earlier == nullptr ? -never : earlier->event->stamp.time;
      break;
    }
    past_.saver.discard(*record);
    record = earlier;
  }
  anti_messages_.send_held();
  undone.coasted_events = past_.saver.restore(*record, history);
  past_.saver.discard(*record);
  history.drop_rolled_back_newest();
  lp.events -= undone.rolled_back_events;
  schedulers_.of(lp).update(lp);

  team_.count_rollback(seat_, id, cause == Cause::kernel ? no_lp : to.key.sender(), undone);
  seat_.stopwatch.turn_to(interrupted);
}

/// In reverse, so that a timer that was scheduled and cancelled is back before it is unsent.
void Rollback::undo_effects(Record& record, std::uint64_t position) {
  Lp& lp = *record.lp;
  for (std::uint32_t i = record.effects; i-- > 0;) {
    const Effect& effect = past_.history.take_effect(record, i);
    if (effect.kind == Effect::Kind::cancelled) {
      lp.pending.push(Pending::of(effect.event));
    } else if (effect.kind == Effect::Kind::kept) {
      suspended_.add(lp, effect.event, record.event->stamp);
    } else if (effect.target != record.event->target) {
      anti_messages_.hold({effect.stamp, effect.target});
    } else {
      seat_.destroy(lp.take(effect.stamp).value().event());
      seat_.paths.release(effect.stamp.prefix);
    }
  }
  if (!record.untidy) return;
  past_.outputs.undo(position);
  past_.halts.undo(record.event);
}

void Rollback::annihilate_all() {
  while (const std::optional<AntiMessage> anti = anti_messages_.take()) annihilate(*anti);
}

/// A message that is sent again has the stamp of the one it replaces. But a sender's messages
/// arrive in order, so the one with this stamp is here, and is the one that the anti-message is
/// for.
void Rollback::annihilate(const AntiMessage& anti) {
  Lp& lp = lps_[anti.target];
  if (anti.stamp.time <= lp.last_time) roll_back(lp, anti.stamp, Cause::anti_message);
  const std::optional<Pending> message = lp.take(anti.stamp);
  if (!message) {
    throw std::logic_error("Tidewarp has a fault: an anti-message for " +
                           lps_.describe(anti.target) + " found no message");
  }
  schedulers_.of(lp).update(lp);
  seat_.destroy(message->event());
  seat_.paths.release(anti.stamp.prefix);
  if (lp.has_suspended_sends) suspended_.expire(lp);
}

}  // namespace tidewarp::detail
