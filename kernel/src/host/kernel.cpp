#include "host/kernel.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "drivers/platforms.hpp"
#include "host/resolve_options.hpp"
#include "host/shortage.hpp"
#include "host/starter.hpp"
#include "ranks/ranks_engine.hpp"
#include "steering/optimistic_engine.hpp"
#include "support/clock.hpp"
#include "support/text.hpp"
#include "tidewarp/run_error.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {

/// While it lives, the modeller's code may be running, and must not call back into the simulation.
class Kernel::Running {
 public:
  explicit Running(Phase& phase) : phase_(phase) { phase_ = Phase::running; }
  Running(const Running&) = delete;
  Running& operator=(const Running&) = delete;
  ~Running() {
    if (phase_ == Phase::running) phase_ = Phase::idle;
  }

 private:
  Phase& phase_;
};

Kernel::Kernel(Options given)
    : options(resolve_options(std::move(given))), lps(options), made_at_(real_seconds()) {
  cushion_.reserve(16'384);
  if (options.ranks || (options.engine == Engine::emulated && options.emulation.ranks > 1))
    layout.emplace(options);
  if (options.ranks) {
    job.emplace(setting(), *layout);
    supervisor.mute_traces(options.ranks->rank != 0);
  }
}

Kernel::~Kernel() { lps.drop_pending_events(); }

void Kernel::need_idle(const char* action) const {
  if (phase_ == Phase::idle) return;
  throw std::logic_error(
      std::string("cannot ") + action +
      (phase_ == Phase::running
           ? " during a run; interrupt the run first"
           : ": an earlier run failed outside a handler, or a load did, and left no sound state"));
}

void Kernel::make_way() {
  need_idle("add an LP");
  if (!engine_has_lps_) return;
  made_at_ = real_seconds() - setup_seconds_;
  try {
    engine_->let_go(first_events_);
  } catch (...) {
    break_down();
  }
  engine_has_lps_ = false;
}

/// For an exception from outside a handler. The other ranks would wait for this one for ever,
/// unless it is of a kind that all throw together.
void Kernel::break_down() {
  phase_ = Phase::broken;
  standing_.stop_reason = StopReason::failed;
  try {
    throw;
  } catch (const SnapshotError&) {
    throw;
  } catch (const RanksDiffer&) {
    throw;
  } catch (const std::bad_alloc&) {
    if (job) job->wire.abort(shortage());
    throw OutOfMemory(shortage());
  } catch (...) {
    if (job) job->wire.abort(exception_text(std::current_exception()));
    throw;
  }
}

std::string Kernel::shortage() {
  cushion_ = std::vector<char>();
  return describe_shortage(lps, engine_.get());
}

Glossary& Kernel::glossary() {
  return glossary_ ? *glossary_ : glossary_.emplace(setting(), shared);
}

std::unique_ptr<EngineBase> Kernel::make_engine() {
  if (layout) return make_ranks_engine(setting(), *layout, shared, make_site(options));
  if (options.engine == Engine::sequential) return make_sequential_engine(setting());
  return make_optimistic_engine(setting(), options.engine == Engine::emulated
                                               ? make_emulator(options)
                                               : make_threads(options));
}

/// The calling thread only runs `start` and files what it sends. Whatever orders the events is
/// built after that, each part by the worker that will use it.
std::optional<Halt> Kernel::start_lps() {
  if (engine_has_lps_ && started_ == lps.size()) return std::nullopt;
  place_on_ranks();
  if (!engine_) engine_ = make_engine();
  std::optional<Halt> halt;
  try {
    Starter starter(setting(), job ? &*layout : nullptr, [&](const Event& event) { file(event); });
    halt = starter.start(started_, now(), standing_.stopped_in_start);
    if (job) {
      Council council(job->wire, &glossary());
      starter.meet_others(council, now(), halt, standing_.stopped_in_start);
    }
    if (!engine_has_lps_) engine_->take_on(first_events_);
    share_states();
  } catch (...) {
    break_down();
  }
  engine_has_lps_ = true;
  taken_on_ = lps.size();
  setup_seconds_ = real_seconds() - made_at_;
  return halt;
}

void Kernel::place_on_ranks() {
  if (!layout) return;
  const std::size_t placed = layout->homes().size();
  layout->extend(lps);
  if (!job) return;
  // What the host has injected into them is there on every rank.
  for (auto i = static_cast<std::uint32_t>(placed); i < lps.size(); ++i) {
    if (lps.holds(LpId{i}) && !layout->is_here(LpId{i})) lps[LpId{i}].drop_pending_events();
  }
  job->agreement.check_model(glossary(), started_);
}

/// Takes over an event from outside a run.
void Kernel::file(const Event& event) {
  const LpId target = event.target;
  if (engine_has_lps_) {
    engine_->accept(event);
  } else if (job && (!lps.holds(target) ||
                     (index(target) < layout->homes().size() && !layout->is_here(target)))) {
    destroy_message(event);
  } else {
    lps[target].pending.push(Pending::of(&(*first_events_.take() = event)));
  }
}

void Kernel::share_states() {
  if (!job) return;
  Council council(job->wire, &glossary());
  job->mirror.refresh(council, *engine_);
}

void Kernel::throw_failure(const std::optional<Halt>& halt) {
  std::exception_ptr callback_error = supervisor.take_error();
  if (job) callback_error = job->agreement.end_run(callback_error);
  if (callback_error || (halt && halt->error)) standing_.stop_reason = StopReason::failed;
  if (halt && halt->error) {
    throw RunError((halt->culprit.empty() ? lps.describe(halt->lp) : halt->culprit) +
                       " at t=" + number_text(halt->time) + ": " +
                       (is_shortage(halt->error) ? shortage() : exception_text(halt->error)),
                   halt->lp, halt->time, halt->error);
  }
  if (callback_error) std::rethrow_exception(callback_error);
}

Standing Kernel::stand_still() {
  {
    const Running running(phase_);
    supervisor.begin_run();
    throw_failure(start_lps());
  }
  const Report counts = report();
  Standing standing = standing_;
  standing.committed_events = counts.committed_events;
  standing.lost_delays = counts.lost_delays;
  standing.first_lost_delay = counts.first_lost_delay;
  return standing;
}

void Kernel::start_over(const Standing& standing, const Fill& fill) {
  make_way();
  const Running running(phase_);
  place_on_ranks();
  try {
    lps.drop_pending_events();
    engine_.reset();
    Pool<Event>().swap(first_events_);
    taken_on_ = 0;
    fill([&](const Event& event) { file(event); });
  } catch (...) {
    break_down();
  }
  standing_ = standing;
  origin_ = standing.now;
  started_ = lps.size();
  run_seconds_ = 0;
  supervisor.start_over(standing.lost_delays, standing.first_lost_delay);
  if (job) job->mirror.forget();
  start_lps();
}

Time Kernel::next_time() {
  need_idle("ask for the next time");
  const Running running(phase_);
  // One rank may ask alone, once there is nothing to start.
  if (!engine_has_lps_ || started_ < lps.size()) throw_failure(start_lps());
  return engine_->next_time();
}

Report Kernel::run_until(Time end) {
  need_idle("run");
  if (!(end >= standing_.now)) {
    throw std::invalid_argument("cannot run until " + number_text(end) + ": the time is already " +
                                number_text(standing_.now));
  }
  end += 0.0;  // The engines order times by their bits, so -0 must become 0.
  const Running running(phase_);
  supervisor.begin_run();
  std::optional<Halt> halt = start_lps();
  if (!halt && std::exchange(standing_.stopped_in_start, false)) halt = Halt{no_lp, 0, nullptr};

  const bool pausing = job ? job->agreement.begin_run(glossary(), end) : supervisor.pausing();
  if (!halt && engine_->next_time() < end && !pausing) {
    const double begun = real_seconds();
    try {
      halt = engine_->run(end);
      share_states();
    } catch (...) {
      break_down();
    }
    run_seconds_ += real_seconds() - begun;
  }

  standing_.now = std::max(standing_.now, engine_->last_time());
  const Time next = engine_->next_time();
  if (halt) {
    standing_.stop_reason = StopReason::stopped;
  } else if (next < end) {
    standing_.stop_reason = StopReason::interrupted;
    supervisor.clear_interrupt();
  } else {
    standing_.stop_reason = next < never ? StopReason::end_time : StopReason::drained;
    if (end < never) standing_.now = end;
  }
  throw_failure(halt);
  return report();
}

void Kernel::inject(LpId target, const Handler* handler, Time time, Priority priority,
                    const std::function<void(void*)>& put) {
  need_idle("inject an event");
  lps.check(target);
  if (!(time >= standing_.now)) {
    throw std::invalid_argument("cannot inject an event at t=" + number_text(time) +
                                ": the time is already " + number_text(standing_.now));
  }
  if (lps.holds(target) && lps[target].state_as(*handler->receiver) == nullptr) {
    throw std::invalid_argument(lps.describe(target) + " is not a " +
                                type_text(*handler->receiver->info));
  }
  if (time == never) return;
  Event event{{time + 0.0, Key::make(priority, 0, no_lp, standing_.injections), nullptr},
              handler,
              {},
              target};
  put(event.payload);
  ++standing_.injections;
  if (job) job->agreement.note_injection(event);
  file(event);
}

Report Kernel::report() const {
  Report report;
  report.stop_reason = standing_.stop_reason;
  report.time = standing_.now;
  report.engine = options.engine;
  report.ranks = layout ? layout->ranks() : 1;
  report.threads = options.threads * report.ranks;
  report.lps = lps.size();
  report.setup_seconds = setup_seconds_;
  report.run_seconds = run_seconds_;
  report.workers.resize(report.threads);
  supervisor.count_lost_delays(report);
  if (engine_) engine_->count(report);
  for (const Statistics& worker : report.workers) report += worker;
  report.loaded_events = standing_.committed_events;
  report.committed_events += report.loaded_events;
  return report;
}

}  // namespace tidewarp::detail
