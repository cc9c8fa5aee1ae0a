#include "time_warp/execution.hpp"

namespace tidewarp::detail {
namespace {

bool adds_to_backlog(const History& history, const Record& record) {
  std::int64_t added = counts_in_backlog(record.event->stamp) ? -1 : 0;
  for (std::uint32_t i = 0; i < record.effects; ++i) {
    const Effect& effect = history.effect_of(record, i);
    if (counts_in_backlog(effect.kind == Effect::Kind::sent ? effect.stamp : effect.event->stamp))
      added += effect.kind == Effect::Kind::cancelled ? -1 : 1;
  }
  return added > 0;
}

}  // namespace

Execution::Execution(Team& team, Seat& seat, Outbox& outbox, Schedulers& schedulers, Past& past,
                     Rollback& rollback, const Table<Lp*>& lps, unsigned workers)
    : team_(team),
      lps_(team.setting.lps),
      seat_(seat),
      outbox_(outbox),
      schedulers_(schedulers),
      past_(past),
      rollback_(rollback),
      own_lps_(lps.size()),
      lazy_(team.setting.options.cancellation == Cancellation::lazy),
      backlog_(team.backlog_among(workers)) {
  for (const Lp* lp : lps) first_events_ += lp->pending.size();
}

void Execution::deliver_all(std::span<Event* const> events) {
  if (large_) prefetch_targets(events, lps_, schedulers_.eager);
  for (Event* event : events) {
    if (event->handler != nullptr) {
      rollback_.deliver(event);
    } else {
      const AntiMessage anti{event->stamp, event->target};
      seat_.executor.recycle(event);
      rollback_.deliver_anti_message(anti);
    }
  }
}

inline bool Execution::may_execute(const Scheduler& scheduler, std::size_t most_records) {
  return past_.halts.allow(scheduler) &&
         (past_.has_room(most_records) || rollback_.make_room(scheduler.stamp(), most_records));
}

/// Finishes a new event's stamp, and notes it in the history. True if the note owns something.
[[gnu::always_inline]] inline bool Execution::record_send(Event* event, const Stamp& parent) {
  Effect& effect = past_.history.add_effect();
  effect.stamp = event->stamp;
  effect.target = event->target;
  effect.boxed_lines = 0;
  effect.kind = Effect::Kind::sent;
  const bool boxed = event->handler->destroy != nullptr;
  if (event->stamp.time > parent.time && !boxed && !lazy_) [[likely]] {
    return false;
  }
  if (event->stamp.time == parent.time) {
    crowded_ |= !backlog_.add(parent.time);
    event->stamp.prefix = seat_.paths.inherit(parent, event->stamp.key);
    effect.stamp.prefix = Paths::share(event->stamp.prefix);
  }
  if (boxed) {
    past_.history.count_message(effect, boxed_lines(*event));
  } else if (lazy_ && event->target != seat_.executor.id()) {
    effect.event = seat_.executor.copy(*event);
    effect.kind = Effect::Kind::kept;
    return true;
  }
  return boxed || event->stamp.prefix != nullptr;
}

[[gnu::always_inline]] inline void Execution::execute(Lp& lp, Event* event, bool was_pending) {
  Record& record = past_.history.open(lp, event);
  if (time_next_save_) [[unlikely]] {
    time_next_save_ = false;
    seat_.stopwatch.time_one_save([&] { past_.saver.save(lp, record); });
  } else {
    past_.saver.save(lp, record);
  }
  Frame& frame = seat_.executor.frame();
  try {
    seat_.executor.execute(lp, *event);
  } catch (...) {
    past_.halts.add(event, std::current_exception());
    frame.unusual = true;
  }
  ++lp.events;
  ++executed_;

  // The LP's own pending set comes first, since its scheduler holds a stale time for it.
  bool untidy = false;
  bool changed = was_pending;
  Event** const sends = frame.sends.begin();
  std::size_t for_others = 0;
  for (Event* sent : frame.sends) {
    untidy |= record_send(sent, event->stamp);
    if (sent->stamp.time == frame.now && handed_over_ == nullptr && !lazy_ &&
        outbox_.is_local(sent->target)) {
      handed_over_ = sent;
    } else if (sent->target == frame.self) {
      lp.pending.push(Pending::of(sent));
      changed = true;
    } else {
      sends[for_others++] = sent;
    }
  }
  if (frame.unusual) {
    untidy |= apply_unusual_effects(lp, event);
    changed = true;
  }
  past_.history.close(record, untidy);
  if (changed) {
    Scheduler& scheduler = schedulers_.of(lp);
    scheduler.update(lp);
    if (large_) prefetcher_.advance(scheduler, lp);
  }

  if (lp.has_suspended_sends) for_others = rollback_.drop_repeated_sends(lp, {sends, for_others});
  for (std::size_t i = 0; i < for_others; ++i) route(sends[i]);
  frame.sends.clear();
}

/// The event that was handed over, if it may run now. If not, it is delivered like any other.
inline Event* Execution::take_handed_over(std::size_t most_records) {
  Event* const event = std::exchange(handed_over_, nullptr);
  const Stamp& stamp = event->stamp;
  const Lp& lp = lps_[event->target];
  const Scheduler& eager = schedulers_.eager;
  if (!lp.cautious && past_.halts.empty() && past_.has_room(most_records) &&
      (stamp.time < eager.time() || stamp < eager.stamp()) &&
      (stamp.time > lp.last_time || !past_.history.has_run_from(lp, stamp))) {
    return event;
  }
  rollback_.deliver(event);
  return nullptr;
}

std::size_t Execution::execute_batch(const Throttle& throttle, const Stamp& gvt, Time front) {
  if (crowded_) return 0;
  const HandlerWatch::Scope watched = seat_.executor.watched(true);
  const std::uint64_t before = executed_;
  const std::size_t most_records = throttle.limit();
  Scheduler& eager = schedulers_.eager;
  time_next_save_ = seat_.stopwatch.running();
  large_ = false;
  // GVT waits for these, so they have room beyond what the other events have filled.
  if (schedulers_.cautious.has_event_before(never)) {
    execute_cautious_events(2 * most_records, gvt, front);
  }
  // From here events run in rising order, so none that is held back can be cancelled meanwhile.
  large_ =
      outgrows_cache(own_lps_, std::max(first_events_, seat_.executor.frame().events.peak()) / 2);
  for (std::size_t left = throttle.batch(); left > 0 && !crowded_; --left) {
    Event* event = handed_over_ == nullptr ? nullptr : take_handed_over(most_records);
    const bool is_pending = event == nullptr;
    if (is_pending && !may_execute(eager, most_records)) break;
    Lp& lp = is_pending ? *eager.winner() : lps_[event->target];
    if (is_pending) event = lp.pending.pop().event();
    execute(lp, event, is_pending);
    if (large_ && !crowded_ && delayed_.earliest() <= eager.time()) deliver_all(delayed_.take());
  }
  if (handed_over_ != nullptr) rollback_.deliver(std::exchange(handed_over_, nullptr));
  deliver_all(delayed_.take());
  if (crowded_) give_up_instant();
  return executed_ - before;
}

/// Only an event list can tell whether the last event broke the limit. No report has seen it run,
/// so it can be undone. One that is never undone was at GVT, so the backlog can be counted at a cut
/// just after it.
[[gnu::noinline]] void Execution::give_up_instant() {
  team_.note_crowding(seat_, seat_.executor.now());
  Lp& lp = lps_[seat_.executor.id()];
  const Record* const record = past_.history.find(lp.last_run);
  if (record == nullptr) return;
  if (!lp.type->never_undone) {
    rollback_.take_back_last(lp);
  } else if (adds_to_backlog(past_.history, *record)) {
    past_.halts.end_stint_after(record->event);
    team_.overflow = Halt{record->event->target, record->event->stamp.time,
                          backlog_error(backlog_limit(team_.setting.options, lps_))};
  }
}

void Execution::execute_cautious_events(std::size_t most_records, const Stamp& gvt, Time front) {
  Scheduler& cautious = schedulers_.cautious;
  const auto is_due = [&] {
    return (cautious.time() < front && !cautious.winner()->type->never_undone) ||
           !(gvt < cautious.stamp());
  };
  while (!crowded_ && is_due() && may_execute(cautious, most_records)) {
    Lp& lp = *cautious.winner();
    execute(lp, lp.pending.pop().event(), true);
    if (handed_over_ != nullptr) rollback_.deliver(std::exchange(handed_over_, nullptr));
  }
}

/// True if the event's record is untidy by them.
bool Execution::apply_unusual_effects(Lp& lp, const Event* event) {
  Frame& frame = seat_.executor.frame();
  bool untidy = !frame.cancels.empty() || !frame.outputs.empty();
  for (Event* timer : frame.timers) {
    untidy |= record_send(timer, event->stamp);
    lp.pending.push(Pending::of(timer));
  }
  for (const Stamp& timer : frame.cancels) {
    if (const std::optional<Pending> entry = lp.take_timer(timer)) {
      Effect& effect = past_.history.add_effect();
      effect.event = entry->event();
      effect.boxed_lines = 0;
      effect.kind = Effect::Kind::cancelled;
    }
  }
  if (frame.boxes_left <= 0) {
    frame.boxes_left = team_.guard.poll_between_boxes();
    if (team_.guard.has_tripped()) past_.budget = 0;
  }
  past_.outputs.add(frame, event->stamp, lp.last_run);
  if (frame.stopped && !past_.halts.has(event)) past_.halts.add(event, nullptr);
  frame.timers.clear();
  frame.cancels.clear();
  frame.stopped = frame.unusual = false;
  return untidy || past_.halts.has(event);
}

void Execution::route(Event* event) {
  if (!outbox_.is_local(event->target)) {
    outbox_.forward(event);
  } else if (!large_ || event->stamp.time == seat_.executor.now()) {
    rollback_.deliver(event);
  } else if (delayed_.add(event, lps_)) {
    deliver_all(delayed_.take());
  }
}

}  // namespace tidewarp::detail
