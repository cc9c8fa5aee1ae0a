#include <algorithm>
#include <stdexcept>

#include "time_warp/worker.hpp"

namespace tidewarp::detail {

/// The history is full. If its oldest record is before `next`, GVT will pass that record without
/// `next`, and the worker can wait. If not, GVT may be waiting for `next`, so that record is given
/// up. Thus the earliest event of all can always run.
bool Worker::make_room(const Stamp& next, std::size_t window) {
  while (!history_.empty() && (history_.size() >= window || bytes() >= budget_)) {
    const Record& oldest = history_[history_.begin()];
    if (oldest.event == nullptr) {
      history_.drop_oldest();
    } else if (next < oldest.event->stamp) {
      roll_back(*oldest.lp, oldest.event->stamp, Cause::kernel);
      annihilate_local_messages();
    } else {
      return false;
    }
  }
  return true;
}

/// Undoes the LP's events from `to` on, if it has any. Anti-messages to this worker's other LPs are
/// left in `local_anti_messages_`, so that a cascade is a loop.
void Worker::roll_back(Lp& lp, const Stamp& to, Cause cause) {
  if (!history_.has_run_from(lp, to)) return;
  Record* record = &history_[lp.last_record];
  const Stopwatch::Activity interrupted = turn_to(&Diagnosis::Seconds::rollback);
  const LpId id = record->event->target;
  Statistics undone;
  undone.rolled_back_time = record->event->stamp.time - to.time;
  ++(cause == Cause::anti_message ? undone.secondary_rollbacks : undone.primary_rollbacks);

  while (true) {
    undo_effects(*record, lp.last_record);
    lp.pending.push(Pending::of(std::exchange(record->event, nullptr)));
    lp.last_record = record->previous;
    ++undone.rolled_back_events;
    Record* const earlier = history_.find(record->previous);
    if (earlier == nullptr || earlier->event->stamp < to) {
      lp.last_time = earlier == nullptr ? -never : earlier->event->stamp.time;
      break;
    }
    saver_.discard(*record);
    record = earlier;
  }
  send_undone_anti_messages();
  undone.coasted_events = saver_.restore(*record, history_);
  saver_.discard(*record);
  history_.drop_rolled_back_newest();
  lp.events -= undone.rolled_back_events;
  scheduler_of(lp).update(lp);

  statistics_ += undone;
  team_.rollbacks[index(id)] += undone;
  if (team_.setting.options.diagnose) {
    recorder_.add(id, cause == Cause::kernel ? no_lp : to.key.sender(), undone.rolled_back_events);
  }
  turn_to(interrupted);
}

/// In reverse, so that a timer that was scheduled and cancelled is back before it is unsent.
void Worker::undo_effects(Record& record, std::uint64_t position) {
  Lp& lp = *record.lp;
  for (std::uint32_t i = record.effects; i-- > 0;) {
    Effect& effect = history_.effect(record, i);
    other_bytes_ -= std::size_t{effect.boxed_lines} * 64;
    if (effect.kind == Effect::Kind::cancelled) {
      lp.pending.push(Pending::of(effect.event));
    } else if (effect.kind == Effect::Kind::kept) {
      suspend(lp, effect.event, record.event->stamp);
    } else if (effect.target != record.event->target) {
      undone_sends_.push_back({effect.stamp, effect.target});
    } else {
      destroy(lp.pending.extract({effect.stamp.time, &effect.stamp}).value().event());
      paths_.release(effect.stamp.prefix);
    }
  }
  if (!record.untidy) return;
  const auto emitted = std::ranges::equal_range(outputs_, position, {}, &StampedOutput::record);
  other_bytes_ -= emitted.size() * output_bytes;
  outputs_.erase(emitted.begin(), emitted.end());
  if (std::erase_if(halts_, [&](const Halted& halt) { return halt.record == position; }) > 0) {
    set_horizon();
  }
}

/// A receiver gets the earliest first, so that it rolls back once and not once for each.
void Worker::send_undone_anti_messages() {
  if (undone_sends_.size() > 1) {
    std::ranges::sort(undone_sends_,
                      [](const AntiMessage& a, const AntiMessage& b) { return a.stamp < b.stamp; });
  }
  const auto waiting = std::ssize(local_anti_messages_);
  for (const AntiMessage& anti : undone_sends_) send_anti_message(anti.stamp, anti.target);
  undone_sends_.clear();
  // These are taken from the back.
  std::reverse(local_anti_messages_.begin() + waiting, local_anti_messages_.end());
}

/// Takes over a use of the stamp's path.
void Worker::send_anti_message(const Stamp& stamp, LpId target) {
  ++statistics_.anti_messages;
  ++team_.rollbacks[index(stamp.key.sender())].anti_messages;
  const unsigned owner = owners_[index(target)];
  if (owner == self_) {
    local_anti_messages_.push_back({stamp, target});
    return;
  }
  outbox_.send(owner, {stamp, nullptr, {}, target});
  paths_.release(stamp.prefix);
}

void Worker::annihilate_local_messages() {
  while (!local_anti_messages_.empty()) {
    const AntiMessage anti = local_anti_messages_.back();
    local_anti_messages_.pop_back();
    annihilate(anti);
  }
}

/// A message that is sent again has the stamp of the one it replaces. But a sender's messages
/// arrive in order, so the one with this stamp is here, and is the one that the anti-message is
/// for.
void Worker::annihilate(const AntiMessage& anti) {
  Lp& lp = lps_[anti.target];
  Stamp stamp = anti.stamp;
  if (stamp.time <= lp.last_time) roll_back(lp, stamp, Cause::anti_message);
  const std::optional<Pending> message = lp.pending.extract({stamp.time, &stamp});
  if (!message) {
    throw std::logic_error("Tidewarp has a fault: an anti-message for " +
                           lps_.describe(anti.target) + " found no message");
  }
  scheduler_of(lp).update(lp);
  destroy(message->event());
  paths_.release(stamp.prefix);
  if (lp.has_suspended_sends) expire_suspended_sends(lp);
}

void Worker::roll_back_after(const PortableStamp& stamp) {
  const Stamp cut{stamp.time, stamp.key, paths_.build(stamp.prefix)};
  for (std::uint64_t position = history_.begin(); position < history_.end(); ++position) {
    const Record& record = history_[position];
    if (record.event == nullptr || !(cut < record.event->stamp)) continue;
    roll_back(*record.lp, record.event->stamp, Cause::kernel);
    annihilate_local_messages();
  }
  paths_.release(cut.prefix);
}

}  // namespace tidewarp::detail
