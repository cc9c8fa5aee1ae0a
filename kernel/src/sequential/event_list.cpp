#include "sequential/event_list.hpp"

#include "run/backlog.hpp"
#include "support/clock.hpp"

namespace tidewarp::detail {

EventList::EventList(const Setting& setting, Executor& executor, CriticalPath* critical_path,
                     std::int64_t backlog)
    : lps_(setting.lps),
      supervisor_(setting.supervisor),
      executor_(executor),
      tree_(lps_.all(), Ties::left_open,
            setting.options.engine == Engine::emulated ? 1 : setting.options.threads),
      backlog_limit_(backlog_limit(setting.options, lps_)),
      backlog_room_(backlog_limit_ - backlog),
      check_(setting.options.check ? std::make_unique<CheckMode>() : nullptr),
      watched_(check_ || critical_path != nullptr),
      critical_path_(critical_path) {}

EventList::~EventList() {
  while (!instant_.empty()) destroy_message(*instant_.pop());
  for (const Event* event : delayed_.take()) destroy_message(*event);
}

void EventList::accept(const Event& event) {
  Event* own = executor_.copy(event);
  if (critical_path_ != nullptr) critical_path_->add_root(own);
  if (!instant_.empty() && event.stamp.time == last_time_) {
    instant_.push(own);
  } else {
    tree_.push(lps_[event.target], Pending::of(own));
  }
}

void EventList::dissolve() {
  deliver_delayed();
  while (!instant_.empty()) {
    Event* event = instant_.pop();
    lps_[event->target].pending.push(Pending::of(event));
  }
}

bool EventList::run(Time end, std::uint64_t limit) {
  const std::uint64_t before = committed_;
  const HandlerWatch::Scope watched = executor_.watched(false);
  const bool goes_on = execute_events(end, limit);
  if (committed_ != before) last_time_ = executor_.now();
  choose_ties();
  return goes_on && !halt_;
}

void EventList::choose_ties() {
  const std::uint64_t events = committed_ - chosen_at_;
  if (events < 4096 + 4 * lps_.size()) return;
  const Ties best = events > 6 * std::exchange(instants_, 0) ? Ties::left_open : Ties::by_stamp;
  if (best != tree_.ties()) tree_.treat_ties(best);
  chosen_at_ = committed_;
}

/// Events in `instant_` are at a time that has begun, and so before `end`.
bool EventList::execute_events(Time end, std::uint64_t limit) {
  large_ = outgrows_cache(lps_.size(), executor_.frame().events.peak());
  for (; limit > 0; --limit) {
    if (halt_ || supervisor_.pausing()) return false;
    Lp* lp = nullptr;
    Event* event = nullptr;
    if (instant_.empty()) {
      if (large_ && delayed_.earliest() <= tree_.time()) deliver_delayed();
      if (!tree_.has_event_before(end)) return false;
      instants_ += tree_.has_event_at(executor_.now()) ? 0U : 1U;
      if (tree_.is_tied()) [[unlikely]] {
        gather_instant();
      } else {
        lp = tree_.winner();
        event = lp->pending.pop().event();
      }
    }
    const bool from_tree = event != nullptr;
    if (!from_tree) {
      event = instant_.pop();
      lp = &lps_[event->target];
      if (const Event* soon = large_ ? instant_.upcoming() : nullptr) {
        prefetch_lp(lps_[soon->target]);
      }
    }
    const std::int64_t room = backlog_room_;
    backlog_room_ += counts_in_backlog(event->stamp) ? 1 : 0;
    execute(*lp, event);
    deliver_effects(*lp, from_tree);
    if (backlog_room_ < 0 && backlog_room_ < room) [[unlikely]] {
      refuse_backlog();
    }
    if (!instant_.empty() && tree_.has_event_at(executor_.now())) [[unlikely]] {
      gather_instant();
    }
  }
  return true;
}

/// For the event that has just run, unless it has failed already.
[[gnu::noinline]] void EventList::refuse_backlog() {
  if (halt_ && halt_->error) return;
  halt_ = Halt{executor_.id(), executor_.now(), backlog_error(backlog_limit_)};
}

/// Moves all events of the tree's earliest time to the queue.
[[gnu::noinline]] void EventList::gather_instant() {
  const Time time = tree_.time();
  const auto take_events = [&](Lp& lp) {
    while (lp.next_time() == time) instant_.push(lp.pending.pop().event());
  };
  if (tree_.ties() == Ties::left_open) {
    tree_.for_each_earliest(take_events);
    return;
  }
  do {
    Lp& lp = *tree_.winner();
    take_events(lp);
    tree_.update(lp);
  } while (tree_.time() == time);
}

inline void EventList::execute(Lp& lp, Event* event) {
  try {
    if (watched_) [[unlikely]] {
      execute_watched(lp, event);
    } else {
      executor_.execute(lp, *event);
    }
  } catch (...) {
    halt_ = Halt{event->target, event->stamp.time, std::current_exception()};
    if (critical_path_ != nullptr) critical_path_->add(event, executor_.frame());
  }
  executor_.destroy(event);
  ++lp.events;
  ++committed_;
}

[[gnu::noinline]] void EventList::execute_watched(Lp& lp, const Event* event) {
  const double begun = critical_path_ != nullptr ? real_seconds() : 0;
  if (check_) {
    check_->execute_twice(executor_, lp, *event);
  } else {
    executor_.execute(lp, *event);
  }
  if (critical_path_ == nullptr) return;
  critical_path_->times.add(event->target, (real_seconds() - begun) * 1e9);
  critical_path_->add(event, executor_.frame());
}

/// The LP's own pending set comes first, since the tree may hold a stale time for it.
inline void EventList::deliver_effects(Lp& lp, bool changed) {
  Frame& frame = executor_.frame();
  Event** const sends = frame.sends.begin();
  std::size_t for_others = 0;
  for (Event* event : frame.sends) {
    if (event->stamp.time == frame.now) {
      instant_.push(event);
      --backlog_room_;
    } else if (event->target == frame.self && changed) {
      lp.pending.push(Pending::of(event));
    } else {
      sends[for_others++] = event;
    }
  }
  if (frame.unusual) changed |= apply_unusual_effects(lp);
  if (changed) {
    tree_.update(lp);
    if (large_) prefetcher_.advance(tree_, lp);
  }
  for (Event* event : std::span(sends, for_others)) {
    if (!large_) {
      tree_.push(lps_[event->target], Pending::of(event));
    } else if (delayed_.add(event, lps_)) {
      deliver_delayed();
    }
  }
  frame.sends.clear();
}

[[gnu::noinline]] void EventList::deliver_delayed() {
  const std::span<Event* const> events = delayed_.take();
  prefetch_targets(events, lps_, tree_);
  for (Event* event : events) tree_.push(lps_[event->target], Pending::of(event));
}

/// True if the LP's pending set may have changed.
[[gnu::noinline]] bool EventList::apply_unusual_effects(Lp& lp) {
  Frame& frame = executor_.frame();
  const bool changed = !frame.timers.empty() || !frame.cancels.empty();
  for (Event* timer : frame.timers) {
    if (timer->stamp.time == frame.now) {
      instant_.push_timer(timer);
      --backlog_room_;
    } else {
      lp.pending.push(Pending::of(timer));
    }
  }
  for (const Stamp& timer : frame.cancels) {
    Event* event = timer.time == frame.now ? instant_.take_timer(timer.key) : nullptr;
    if (event == nullptr) {
      const std::optional<Pending> entry = lp.take_timer(timer);
      if (!entry) continue;
      event = entry->event();
    }
    backlog_room_ += counts_in_backlog(timer) ? 1 : 0;
    executor_.destroy(event);
  }
  frame.timers.clear();
  frame.cancels.clear();
  if (!frame.outputs.empty()) supervisor_.output(frame);
  if (frame.stopped && !halt_) halt_ = Halt{frame.self, frame.now, nullptr};
  frame.stopped = frame.unusual = false;
  return changed;
}

}  // namespace tidewarp::detail
