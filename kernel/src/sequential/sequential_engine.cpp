#include <algorithm>
#include <optional>

#include "diagnosis/critical_path.hpp"
#include "host/engine.hpp"
#include "lp/executor.hpp"
#include "lp/prefetching.hpp"
#include "lp/scheduler.hpp"
#include "sequential/check_mode.hpp"
#include "sequential/instant_queue.hpp"
#include "support/clock.hpp"

namespace tidewarp::detail {
namespace {

/// The global event list: always the pending event with the smallest time and key. It needs no
/// causal paths, since it never compares an event with one that has run.
class SequentialEngine final : public EngineBase {
 public:
  explicit SequentialEngine(const Setting& setting)
      : lps_(setting.lps),
        supervisor_(setting.supervisor),
        executor_(lps_, setting.options, supervisor_.observed()),
        scheduler_(lps_.all()),
        check_(setting.options.check),
        watched_(check_ || setting.options.diagnose) {
    if (setting.options.diagnose) critical_path_.emplace(lps_.size());
  }

  ~SequentialEngine() override {
    while (!instant_.empty()) destroy_message(*instant_.pop_before(nullptr));
  }

  void accept(const Event& event) override {
    Event* own = executor_.copy(event);
    if (critical_path_) critical_path_->add_root(own);
    scheduler_.push(lps_[event.target], own);
  }

  std::optional<Halt> run(Time end) override {
    // The clock is read about once a millisecond, however long an event takes.
    std::uint64_t stride = 1;
    double before = real_seconds();
    while (execute_events(end, stride)) {
      supervisor_.show({last_time(), committed_, committed_});
      const double after = real_seconds();
      stride = after - before < 1e-3 ? std::min<std::uint64_t>(2 * stride, 4096) : stride / 2 + 1;
      before = after;
    }
    deliver_delayed();
    return std::exchange(halt_, std::nullopt);
  }

  [[nodiscard]] Time next_time() const override {
    return instant_.empty() ? scheduler_.time() : last_time();
  }
  [[nodiscard]] Time last_time() const override { return executor_.now(); }
  [[nodiscard]] unsigned worker_of(LpId /*lp*/) const override { return 0; }
  void count(Report& report) const override { report.workers[0].committed_events = committed_; }
  [[nodiscard]] Statistics rollbacks_of(LpId /*lp*/) const override { return {}; }
  [[nodiscard]] Diagnosis diagnosis() const override {
    return {.critical_path_events = critical_path_->length()};
  }
  [[nodiscard]] const PhaseLoads* phase_loads() const override {
    return critical_path_ ? &critical_path_->loads() : nullptr;
  }

 private:
  /// False if the run is over. Events in `instant_` are at a time that has begun, and so before
  /// `end`.
  bool execute_events(Time end, std::uint64_t limit) {
    large_ = outgrows_cache(lps_.size(), executor_.frame().events.peak());
    for (; limit > 0; --limit) {
      if (halt_ || supervisor_.pausing()) return false;
      Event* event = instant_.empty() ? nullptr : pop_instant();
      const bool scheduled = event == nullptr;
      if (scheduled && large_ && delayed_.earliest() <= scheduler_.time()) deliver_delayed();
      if (scheduled && !scheduler_.has_event_before(end)) return false;
      Lp& lp = scheduled ? scheduler_.lp() : lps_[event->target];
      if (scheduled) event = lp.pending.pop().event();
      execute(lp, event);
      deliver_effects(lp, scheduled);
    }
    return true;
  }

  Event* pop_instant() {
    return instant_.pop_before(scheduler_.time() == last_time() ? &scheduler_.stamp().key
                                                                : nullptr);
  }

  void execute(Lp& lp, Event* event) {
    try {
      if (watched_) [[unlikely]] {
        execute_watched(lp, event);
      } else {
        executor_.execute(lp, *event);
      }
    } catch (...) {
      halt_ = Halt{event->target, event->stamp.time, std::current_exception()};
      if (critical_path_) critical_path_->add(event, executor_.frame());
    }
    executor_.destroy(event);
    ++lp.events;
    ++committed_;
  }

  [[gnu::noinline]] void execute_watched(Lp& lp, const Event* event) {
    if (check_) {
      execute_twice(executor_, lp, *event);
    } else {
      executor_.execute(lp, *event);
    }
    if (critical_path_) critical_path_->add(event, executor_.frame());
  }

  /// The LP's own pending set comes first, since the scheduler may hold a stale time for it.
  void deliver_effects(Lp& lp, bool changed) {
    Frame& frame = executor_.frame();
    Event** const sends = frame.sends.data();
    std::size_t for_others = 0;
    for (Event* event : frame.sends) {
      if (event->stamp.time == frame.now) {
        instant_.push(event);
      } else if (event->target == frame.self) {
        lp.pending.push(Pending::of(event));
        changed = true;
      } else {
        sends[for_others++] = event;
      }
    }
    if (frame.unusual) changed |= apply_unusual_effects(lp);
    if (changed) {
      scheduler_.update(lp);
      if (large_) prefetcher_.advance(scheduler_, lp);
    }
    for (Event* event : std::span(sends, for_others)) {
      if (!large_) {
        scheduler_.push(lps_[event->target], event);
      } else if (delayed_.add(event, lps_)) {
        deliver_delayed();
      }
    }
    frame.sends.clear();
  }

  [[gnu::noinline]] void deliver_delayed() {
    const std::span<Event* const> events = delayed_.take();
    prefetch_targets(events, lps_, scheduler_);
    for (Event* event : events) scheduler_.push(lps_[event->target], event);
  }

  /// True if the LP's pending set may have changed.
  [[gnu::noinline]] bool apply_unusual_effects(Lp& lp) {
    Frame& frame = executor_.frame();
    const bool changed = !frame.timers.empty() || !frame.cancels.empty();
    for (Event* timer : frame.timers) lp.pending.push(Pending::of(timer));
    for (const Stamp& timer : frame.cancels) {
      if (Event* event = lp.take_timer(timer)) executor_.destroy(event);
    }
    frame.timers.clear();
    frame.cancels.clear();
    if (!frame.outputs.empty()) supervisor_.output(frame);
    if (frame.stopped && !halt_) halt_ = Halt{frame.self, frame.now, nullptr};
    frame.stopped = frame.unusual = false;
    return changed;
  }

  LpTable& lps_;
  Supervisor& supervisor_;
  Executor executor_;
  Scheduler scheduler_;
  InstantQueue instant_;
  bool large_ = false;
  RunPrefetcher prefetcher_;
  DelayedDeliveries delayed_;
  std::uint64_t committed_ = 0;
  std::optional<Halt> halt_;
  bool check_;
  bool watched_;
  std::optional<CriticalPath> critical_path_;
};

}  // namespace

std::unique_ptr<EngineBase> make_sequential_engine(const Setting& setting) {
  return std::make_unique<SequentialEngine>(setting);
}

}  // namespace tidewarp::detail
