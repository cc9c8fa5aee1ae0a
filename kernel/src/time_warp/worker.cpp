#include "time_warp/worker.hpp"

#include <algorithm>
#include <iterator>

namespace tidewarp::detail {
namespace {

std::vector<Lp*> with_caution(const std::vector<Lp*>& lps, bool cautious) {
  std::vector<Lp*> chosen;
  std::ranges::copy_if(lps, std::back_inserter(chosen),
                       [&](const Lp* lp) { return lp->cautious == cautious; });
  return chosen;
}

std::size_t budget_of_one(const Team& team) {
  const std::size_t total = team.setting.options.max_memory;
  return total == 0 ? std::size_t{64} << 20U : total / team.size();
}

}  // namespace

Worker::Worker(Team& team, unsigned self, const std::vector<Lp*>& lps)
    : team_(team),
      lps_(team.setting.lps),
      owners_(team.owners.data()),
      self_(self),
      lazy_(team.setting.options.cancellation == Cancellation::lazy),
      timed_(team.setting.options.diagnose && team.setting.options.engine != Engine::emulated),
      budget_(budget_of_one(team)),
      executor_(lps_, team.setting.options, team.setting.supervisor.observed()),
      eager_(with_caution(lps, false)),
      cautious_(with_caution(lps, true)),
      saver_(team.setting, lps, executor_, budget_),
      history_(saver_.saved_bytes()),
      outbox_(team.platform, paths_, self, team.size()),
      own_lps_(lps) {}

// There is a history only if a run failed outside a handler.
Worker::~Worker() {
  for (; !history_.empty(); history_.drop_oldest()) {
    Record& record = history_[history_.begin()];
    saver_.discard(record);
    if (record.event == nullptr) continue;
    release_effects(record);
    destroy(record.event);
  }
}

void Worker::begin_run(Time end) {
  end_ = end;
  set_horizon();
  outbox_.begin_accounting(team_.gvt.round());
  if (timed_) stopwatch_.start();
}

void Worker::set_pace(const Pace& pace) {
  window_.set_pace(pace);
  saver_.set_event_cost(std::max(pace.event_ns, 1.0));
}

Worker::Step Worker::step() {
  Step step = communicate();
  if (step.finished) return step;
  turn_to(&Diagnosis::Seconds::events);
  step.executed = execute_batch();
  if (timed_ && step.executed == 0) stopwatch_.rename(&Diagnosis::Seconds::idle);
  turn_to(&Diagnosis::Seconds::idle);
  return step;
}

Worker::Step Worker::communicate() {
  Step step;
  turn_to(&Diagnosis::Seconds::messages);
  const std::uint64_t round = team_.gvt.round();
  step.received = receive_messages();
  const bool sent = outbox_.flush();
  if (timed_ && step.received == 0 && !sent) stopwatch_.rename(&Diagnosis::Seconds::idle);
  if (round != reported_round_ && team_.platform.caught_up(self_, round)) {
    turn_to(&Diagnosis::Seconds::gvt);
    step.reported = true;
    step.finished = learn_gvt(round);
    if (!step.finished) report_to_gvt(round);
    collect_fossils();
  }
  turn_to(&Diagnosis::Seconds::idle);
  return step;
}

bool Worker::drain() {
  const std::size_t received = receive_messages();
  outbox_.flush();
  outbox_.begin_accounting(0);
  return received > 0;
}

std::size_t Worker::receive_messages() {
  std::size_t received = 0;
  while (std::unique_ptr<Batch> batch = team_.platform.receive(self_)) {
    std::array<Event*, Batch::most_events> events;
    std::span<const Key> prefixes = batch->prefixes;
    batch->claim_lines();
    for (std::size_t i = 0; i < batch->size; ++i) {
      events[i] = executor_.copy(batch->events[i]);
      // The pointer is the sender's: here it only says that there is a prefix.
      if (PathNode*& prefix = events[i]->stamp.prefix; prefix != nullptr) {
        const std::size_t length = prefixes.front().low;
        prefix = paths_.build(prefixes.subspan(1, length));
        prefixes = prefixes.subspan(1 + length);
      }
    }
    deliver_all({events.data(), batch->size});
    received += batch->size;
    outbox_.reuse(std::move(batch));
  }
  return received;
}

void Worker::deliver_all(std::span<Event* const> events) {
  if (large_) prefetch_targets(events, lps_, eager_);
  for (Event* event : events) {
    if (event->handler != nullptr) {
      deliver(event);
    } else {
      local_anti_messages_.push_back({event->stamp, event->target});
      executor_.recycle(event);
      annihilate_local_messages();
    }
  }
}

inline bool Worker::may_execute(const Scheduler& scheduler, std::size_t window) {
  if (!scheduler.has_event_before(horizon_) &&
      (halts_.empty() || !(scheduler.stamp() < halt_stamp()))) {
    return false;
  }
  return (history_.size() < window && bytes() < budget_) || make_room(scheduler.stamp(), window);
}

/// Finishes a new event's stamp, and notes it in the history. True if the note owns something.
[[gnu::always_inline]] inline bool Worker::record_send(Event* event, const Stamp& parent) {
  Effect& effect = history_.add_effect();
  effect.stamp = event->stamp;
  effect.target = event->target;
  effect.boxed_lines = 0;
  effect.kind = Effect::Kind::sent;
  const bool boxed = event->handler->destroy != nullptr;
  if (event->stamp.time > parent.time && !boxed && !lazy_) [[likely]] {
    return false;
  }
  if (event->stamp.time == parent.time) {
    event->stamp.prefix = paths_.inherit(parent, event->stamp.key);
    effect.stamp.prefix = Paths::share(event->stamp.prefix);
  }
  if (boxed) {
    effect.boxed_lines =
        static_cast<std::uint16_t>(std::min<std::size_t>(event->handler->size / 64 + 1, 0xffff));
    other_bytes_ += std::size_t{effect.boxed_lines} * 64;
  } else if (lazy_ && event->target != executor_.id()) {
    effect.event = executor_.copy(*event);
    effect.kind = Effect::Kind::kept;
    return true;
  }
  return boxed || event->stamp.prefix != nullptr;
}

[[gnu::always_inline]] inline void Worker::execute(Lp& lp, Event* event, bool was_pending) {
  Record& record = history_.open(lp, event);
  if (time_next_save_) [[unlikely]] {
    time_next_save_ = false;
    stopwatch_.time_one_save([&] { saver_.save(lp, record); });
  } else {
    saver_.save(lp, record);
  }
  Frame& frame = executor_.frame();
  try {
    executor_.execute(lp, *event);
  } catch (...) {
    halts_.push_back({lp.last_record, std::current_exception()});
    frame.unusual = true;
  }
  ++lp.events;
  ++executed_;

  // The LP's own pending set comes first, since its scheduler holds a stale time for it.
  bool untidy = false;
  bool changed = was_pending;
  Event** const sends = frame.sends.data();
  std::size_t for_others = 0;
  for (Event* sent : frame.sends) {
    untidy |= record_send(sent, event->stamp);
    if (sent->stamp.time == frame.now && handed_over_ == nullptr && !lazy_ &&
        owners_[index(sent->target)] == self_) {
      handed_over_ = sent;
    } else if (sent->target == frame.self) {
      lp.pending.push(Pending::of(sent));
      changed = true;
    } else {
      sends[for_others++] = sent;
    }
  }
  if (frame.unusual) {
    untidy |= apply_unusual_effects(lp, event->stamp);
    changed = true;
  }
  history_.close(record, untidy);
  if (changed) {
    Scheduler& scheduler = scheduler_of(lp);
    scheduler.update(lp);
    if (large_) prefetcher_.advance(scheduler, lp);
  }

  if (lp.has_suspended_sends) for_others = drop_repeated_sends(lp, {sends, for_others});
  for (std::size_t i = 0; i < for_others; ++i) route(sends[i]);
  frame.sends.clear();
}

/// The event that was handed over, if it may run now. If not, it is delivered like any other.
inline Event* Worker::take_handed_over(std::size_t window) {
  Event* const event = std::exchange(handed_over_, nullptr);
  const Stamp& stamp = event->stamp;
  const Lp& lp = lps_[event->target];
  if (!lp.cautious && halts_.empty() && history_.size() < window && bytes() < budget_ &&
      (stamp.time < eager_.time() || stamp < eager_.stamp()) &&
      (stamp.time > lp.last_time || !history_.has_run_from(lp, stamp))) {
    return event;
  }
  deliver(event);
  return nullptr;
}

std::size_t Worker::execute_batch() {
  const std::uint64_t before = executed_;
  time_next_save_ = timed_;
  large_ = false;
  if (cautious_.has_event_before(never)) execute_cautious_events();
  // From here events run in rising order, so none that is held back can be cancelled meanwhile.
  large_ = outgrows_cache(own_lps_.size(), executor_.frame().events.peak() / 2);
  const std::size_t window = window_.limit();
  for (std::size_t left = window_.batch(); left > 0; --left) {
    Event* event = handed_over_ == nullptr ? nullptr : take_handed_over(window);
    const bool is_pending = event == nullptr;
    if (is_pending && !may_execute(eager_, window)) break;
    Lp& lp = is_pending ? eager_.lp() : lps_[event->target];
    if (is_pending) event = lp.pending.pop().event();
    execute(lp, event, is_pending);
    if (large_ && delayed_.earliest() <= eager_.time()) deliver_all(delayed_.take());
  }
  if (handed_over_ != nullptr) deliver(std::exchange(handed_over_, nullptr));
  deliver_all(delayed_.take());
  const std::size_t executed = executed_ - before;
  if (executed > 0) {
    peak_bytes_ = std::max(peak_bytes_, bytes());
    window_.adapt(executed_, statistics_.rolled_back_events);
    if (timed_) stopwatch_.count_saves(executed);
  }
  return executed;
}

/// GVT waits for these, so they have room beyond the window that the other events have filled.
void Worker::execute_cautious_events() {
  while ((cautious_.time() < front_ || !(gvt_ < cautious_.stamp())) &&
         may_execute(cautious_, 2 * window_.limit())) {
    Lp& lp = cautious_.lp();
    execute(lp, lp.pending.pop().event(), true);
    if (handed_over_ != nullptr) deliver(std::exchange(handed_over_, nullptr));
  }
}

/// True if the event's record is untidy by them.
bool Worker::apply_unusual_effects(Lp& lp, const Stamp& stamp) {
  Frame& frame = executor_.frame();
  bool untidy = !frame.cancels.empty() || !frame.outputs.empty();
  for (Event* timer : frame.timers) {
    untidy |= record_send(timer, stamp);
    lp.pending.push(Pending::of(timer));
  }
  for (const Stamp& timer : frame.cancels) {
    if (Event* event = lp.take_timer(timer)) {
      Effect& effect = history_.add_effect();
      effect.event = event;
      effect.boxed_lines = 0;
      effect.kind = Effect::Kind::cancelled;
    }
  }
  for (Emitted& emitted : frame.outputs) {
    outputs_.push_back({{}, frame.self, lp.last_record, std::move(emitted)});
    outputs_.back().stamp.assign(stamp);
    other_bytes_ += output_bytes;
  }
  const bool threw = !halts_.empty() && halts_.back().record == lp.last_record;
  if (frame.stopped && !threw) halts_.push_back({lp.last_record, nullptr});
  if (frame.stopped || threw) {
    set_horizon();
    untidy = true;
  }
  frame.timers.clear();
  frame.cancels.clear();
  frame.outputs.clear();
  frame.stopped = frame.unusual = false;
  return untidy;
}

void Worker::set_horizon() { horizon_ = halts_.empty() ? end_ : halt_stamp().time; }

void Worker::route(Event* event) {
  const unsigned owner = owners_[index(event->target)];
  if (owner != self_) {
    outbox_.send(owner, *event);
    paths_.release(event->stamp.prefix);
    executor_.recycle(event);
  } else if (!large_ || event->stamp.time == executor_.now()) {
    deliver(event);
  } else if (delayed_.add(event, lps_)) {
    deliver_all(delayed_.take());
  }
}

/// An event before one that its LP has executed is a straggler.
void Worker::deliver(Event* event) {
  Lp& lp = lps_[event->target];
  if (event->stamp.time > lp.last_time) [[likely]] {
    push(lp, event);
    return;
  }
  roll_back(lp, event->stamp, Cause::straggler);
  push(lp, event);
  annihilate_local_messages();
}

void Worker::forget_paths() {
  if (!paths_.in_use()) return;
  for (const Lp* lp : own_lps_) {
    lp->pending.for_each(
        [&](const Pending& entry) { paths_.release(std::exchange(entry.stamp->prefix, nullptr)); });
  }
}

Statistics Worker::statistics() const {
  Statistics statistics = statistics_;
  statistics.committed_events = executed_ - statistics.rolled_back_events;
  return statistics;
}

}  // namespace tidewarp::detail
