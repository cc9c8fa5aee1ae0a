#include "host/kernel.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "drivers/platforms.hpp"
#include "host/resolve_options.hpp"
#include "host/shortage.hpp"
#include "steering/optimistic_engine.hpp"
#include "support/clock.hpp"
#include "support/text.hpp"
#include "tidewarp/run_error.hpp"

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
}

Kernel::~Kernel() { lps.drop_pending_events(); }

void Kernel::need_idle(const char* action) const {
  if (phase_ == Phase::idle) return;
  throw std::logic_error(
      std::string("cannot ") + action +
      (phase_ == Phase::running
           ? " during a run; interrupt the run first"
           : ": an earlier run failed outside a handler, and left no sound state"));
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

/// For an exception from outside a handler.
void Kernel::break_down() {
  phase_ = Phase::broken;
  stop_reason_ = StopReason::failed;
  try {
    throw;
  } catch (const std::bad_alloc&) {
    throw OutOfMemory(shortage());
  }
}

std::string Kernel::shortage() {
  cushion_ = std::vector<char>();
  return describe_shortage(lps, engine_.get());
}

std::unique_ptr<EngineBase> Kernel::make_engine() {
  const Setting setting{options, lps, supervisor};
  if (options.engine == Engine::sequential) return make_sequential_engine(setting);
  return make_optimistic_engine(
      setting, options.engine == Engine::emulated ? make_emulator(options) : make_threads(options));
}

/// The calling thread only runs `start` and files what it sends. Whatever orders the events is
/// built after that, each part by the worker that will use it.
std::optional<Halt> Kernel::start_lps() {
  if (engine_has_lps_ && started_ == lps.size()) return std::nullopt;
  if (!engine_) engine_ = make_engine();
  std::optional<Halt> halt;
  try {
    halt = call_starts();
    if (!engine_has_lps_) engine_->take_on(first_events_);
  } catch (...) {
    break_down();
  }
  engine_has_lps_ = true;
  taken_on_ = lps.size();
  setup_seconds_ = real_seconds() - made_at_;
  return halt;
}

std::optional<Halt> Kernel::call_starts() {
  struct Loan {
    Pool<Event>& lender;
    Pool<Event>& borrower;
    ~Loan() { lender.swap(borrower); }
  };
  Executor executor(lps, options, supervisor.observed());
  first_events_.swap(executor.frame().events);
  const Loan loan{first_events_, executor.frame().events};
  const HandlerWatch::Scope watched = executor.watched(false);
  std::optional<Halt> halt;
  while (started_ < lps.size() && !halt) {
    const LpId id{static_cast<std::uint32_t>(started_++)};
    try {
      executor.start(lps[id], id, now_);
    } catch (...) {
      halt = Halt{id, now_, std::current_exception()};
    }
    accept_start_effects(executor);
  }
  return halt;
}

void Kernel::accept_start_effects(Executor& executor) {
  Frame& frame = executor.frame();
  std::ranges::sort(frame.cancels, {}, [](const Stamp& timer) { return timer.key.count(); });
  for (Event* timer : frame.timers) {
    if (std::ranges::binary_search(frame.cancels, timer->stamp.key.count(), {},
                                   [](const Stamp& stamp) { return stamp.key.count(); })) {
      executor.destroy(timer);
    } else {
      frame.sends.push_back(timer);
    }
  }
  frame.timers.clear();
  for (Event* event : frame.sends) {
    if (engine_has_lps_) {
      engine_->accept(*event);
      executor.recycle(event);
    } else {
      lps[event->target].pending.push(Pending::of(event));
    }
  }
  frame.sends.clear();
  stopped_in_start_ |= frame.stopped;
  supervisor.output(frame);
  executor.discard_effects();
}

void Kernel::throw_failure(const std::optional<Halt>& halt) {
  const std::exception_ptr callback_error = supervisor.take_error();
  if (callback_error || (halt && halt->error)) stop_reason_ = StopReason::failed;
  if (halt && halt->error) {
    throw RunError(lps.describe(halt->lp) + " at t=" + number_text(halt->time) + ": " +
                       (is_shortage(halt->error) ? shortage() : exception_text(halt->error)),
                   halt->lp, halt->time, halt->error);
  }
  if (callback_error) std::rethrow_exception(callback_error);
}

Time Kernel::next_time() {
  need_idle("ask for the next time");
  const Running running(phase_);
  throw_failure(start_lps());
  return engine_->next_time();
}

Report Kernel::run_until(Time end) {
  need_idle("run");
  if (!(end >= now_)) {
    throw std::invalid_argument("cannot run until " + number_text(end) + ": the time is already " +
                                number_text(now_));
  }
  end += 0.0;  // The engines order times by their bits, so -0 must become 0.
  const Running running(phase_);
  supervisor.begin_run();
  std::optional<Halt> halt = start_lps();
  if (!halt && std::exchange(stopped_in_start_, false)) halt = Halt{no_lp, 0, nullptr};

  if (!halt && engine_->next_time() < end && !supervisor.pausing()) {
    const double begun = real_seconds();
    try {
      halt = engine_->run(end);
    } catch (...) {
      break_down();
    }
    run_seconds_ += real_seconds() - begun;
  }

  now_ = std::max(now_, engine_->last_time());
  const Time next = engine_->next_time();
  if (halt) {
    stop_reason_ = StopReason::stopped;
  } else if (next < end) {
    stop_reason_ = StopReason::interrupted;
    supervisor.clear_interrupt();
  } else {
    stop_reason_ = next < never ? StopReason::end_time : StopReason::drained;
    if (end < never) now_ = end;
  }
  throw_failure(halt);
  return report();
}

void Kernel::inject(LpId target, const Handler* handler, Time time, Priority priority,
                    const std::function<void(void*)>& put) {
  need_idle("inject an event");
  lps.check(target);
  if (!(time >= now_)) {
    throw std::invalid_argument("cannot inject an event at t=" + number_text(time) +
                                ": the time is already " + number_text(now_));
  }
  if (lps[target].state_as(*handler->receiver) == nullptr) {
    throw std::invalid_argument(lps.describe(target) + " is not a " +
                                type_text(*handler->receiver->info));
  }
  if (time == never) return;
  Event event{
      {time + 0.0, Key::make(priority, 0, no_lp, injections_), nullptr}, handler, {}, target};
  put(event.payload);
  ++injections_;
  if (engine_has_lps_) {
    engine_->accept(event);
  } else {
    lps[target].pending.push(Pending::of(&(*first_events_.take() = event)));
  }
}

Report Kernel::report() const {
  Report report;
  report.stop_reason = stop_reason_;
  report.time = now_;
  report.engine = options.engine;
  report.threads = options.threads;
  report.lps = lps.size();
  report.setup_seconds = setup_seconds_;
  report.run_seconds = run_seconds_;
  report.workers.resize(options.threads);
  supervisor.count_lost_delays(report);
  if (engine_) engine_->count(report);
  for (const Statistics& worker : report.workers) report += worker;
  return report;
}

}  // namespace tidewarp::detail
