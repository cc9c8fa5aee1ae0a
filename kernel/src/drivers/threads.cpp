#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cfenv>
#include <exception>
#include <memory>

#include "drivers/backoff.hpp"
#include "drivers/doorbell.hpp"
#include "drivers/helpers.hpp"
#include "drivers/pinning.hpp"
#include "drivers/platforms.hpp"
#include "drivers/scout.hpp"
#include "support/clock.hpp"
#include "support/limits.hpp"
#include "support/memory_nodes.hpp"

namespace tidewarp::detail {
namespace {

class Threads final : public Platform {
 public:
  explicit Threads(const Options& options)
      : pinning_(options.pin_threads, options.threads), limits_(read_group_limits()) {}
  ~Threads() override { forget_helpers_of_parent(); }

 private:
  /// What is known of one worker's speed.
  struct alignas(128) Gauge {
    Pace pace;
    double busy_seconds = 0;
  };

  void begin_run() override {
    const double now = real_seconds();
    // Asking the system would take longer than a short run.
    if (pinning_.is_on() || !is_stepping() || now > asked_at_ + 1e-3) {
      pinning_.begin_run();
      cores_ = limits_.cores_of(pinning_.allowed());
      asked_at_ = now;
    }
    origin_ = now - spent_;
    busy_before_run_ = busy_seconds_;
    running_ = true;
    ++runs_;
  }

  void end_run() noexcept override {
    spent_ = seconds();
    running_ = false;
    short_runs_ = is_short_so_far() ? short_runs_ + 1 : 0;
    pinning_.end_run();
  }

  void reset_clock() override { origin_ = real_seconds(); }

  void on_each(unsigned workers, const std::function<void(unsigned)>& work) override {
    const auto guarded = [&](unsigned worker) {
      try {
        work(worker);
      } catch (...) {
        if (!failed_.exchange(true, std::memory_order_relaxed)) failure_ = std::current_exception();
      }
    };
    if (workers > 1) helpers().start(workers, in_place(workers, guarded));
    if (workers > 0) guarded(0);
    if (workers > 1) helpers_->wait();
    if (failure_) std::rethrow_exception(failure_);
  }

  Helpers& helpers() {
    forget_helpers_of_parent();
    if (!helpers_) helpers_ = std::make_unique<Helpers>();
    return *helpers_;
  }

  /// Has each helper go where it belongs before the work.
  [[nodiscard]] Helpers::Work in_place(unsigned workers, Helpers::Work work) const {
    // A new thread would have the caller's rounding, and so must one that is kept.
    std::fenv_t arithmetic;
    std::fegetenv(&arithmetic);
    return [arithmetic, order = pinning_.order(), callers_cpu = sched_getcpu(),
            crowded = workers > cores_, run = runs_, call = std::move(work)](unsigned worker) {
      thread_local std::uint64_t last_run = 0;
      const bool is_first = std::exchange(last_run, run) != run;
      std::fesetenv(&arithmetic);
      order->place_this_thread(worker);
      if (order->processors.empty() && (crowded ? is_first : sched_getcpu() == callers_cpu)) {
        step_aside(order->allowed, worker, callers_cpu);
      }
      call(worker);
    };
  }

  void scout(unsigned workers) override {
    helpers().wait();
    free_cores_.store(1, std::memory_order_relaxed);  // Ordered by the start and end of the work.
    const double seconds =
        runnable_threads() > 1 ? wary_scouting_seconds : scouting_seconds(workers);
    const auto watch = [this, seconds](unsigned /*worker*/) {
      if (core_is_free(seconds)) free_cores_.fetch_add(1, std::memory_order_relaxed);
    };
    helpers().start_those_possible(workers, in_place(workers, watch));
  }

  [[nodiscard]] unsigned free_cores() const override {
    if (process_ != getpid() || !helpers_) return 1;
    return helpers_->are_done() ? free_cores_.load(std::memory_order_relaxed) : 0;
  }

  void drive(std::span<Stepper* const> workers) override {
    const auto count = static_cast<unsigned>(workers.size());
    gauges_.resize(std::max(gauges_.size(), workers.size()));
    if (is_stepping() && step_in_turn(workers)) return;
    on_each(count, [&](unsigned worker) {
      step_until_finished(*workers[worker], gauges_[worker], count > cores_);
    });
    for (Gauge& gauge : gauges_) busy_seconds_ += std::exchange(gauge.busy_seconds, 0);
  }

  [[nodiscard]] bool is_stepping() const override { return short_runs_ >= 8; }

  /// Its events have taken less than it would to wake the threads, and to stop them.
  [[nodiscard]] bool is_short_so_far() const {
    return busy_seconds_ - busy_before_run_ < 5e-5 + 1e-6 * static_cast<double>(gauges_.size());
  }

  /// Wakes no thread. False if the run turns out to be worth them after all.
  bool step_in_turn(std::span<Stepper* const> workers) {
    for (std::size_t finished = 0; finished < workers.size();) {
      finished = 0;
      for (Stepper* worker : workers) {
        const double before = real_seconds();
        const Stepper::Step step = worker->step();
        finished += step.finished ? 1 : 0;
        if (step.executed == 0) continue;
        busy_seconds_ += real_seconds() - before;
        if (!is_short_so_far()) {
          short_runs_ = 0;
          return false;
        }
      }
    }
    return true;
  }

  /// A host may fork between runs, and its child has none of our threads.
  void forget_helpers_of_parent() {
    const pid_t process = getpid();
    if (std::exchange(process_, process) != process) std::ignore = helpers_.release();
  }

  double charge_events(Seat& seat, std::uint64_t /*events*/, double since) override {
    const double took = seconds() - since;
    seat.stopwatch.add(&Diagnosis::Seconds::events, took);
    busy_seconds_ += took;
    return took;
  }
  void charge_work(double /*seconds*/) override {}

  [[nodiscard]] unsigned cores() const override { return cores_; }

  [[nodiscard]] double busy_seconds() const override { return busy_seconds_; }

  [[nodiscard]] bool has_distant_memory() const override {
    return distant_memory_for_tests || has_memory_nodes();
  }
  void bring_here(std::uintptr_t begin, std::uintptr_t end) override {
    move_to_this_node(begin, end);
  }
  [[nodiscard]] bool may_regroup(unsigned workers) const override {
    return pinning_.spans_sockets(workers);
  }
  bool regroup(const Seating::Traffic& traffic) override { return pinning_.regroup(traffic); }

  double charge_output(std::size_t /*records*/, double since) override { return seconds() - since; }

  void post(const Notice& notice) override { notice.announce(); }

  /// A notice happens before its sender's report, and that before the next round opens.
  [[nodiscard]] bool caught_up(unsigned /*worker*/, std::uint64_t /*round*/) const override {
    return true;
  }

  void announce_round() override { doorbell_.ring(); }

  [[nodiscard]] double seconds() const override {
    return running_ ? real_seconds() - origin_ : spent_;
  }

  void step_until_finished(Stepper& worker, Gauge& gauge, bool cores_are_shared) {
    Pace& pace = gauge.pace;
    // Where workers share a core, every step ends in a change of thread.
    pace.step_ns = cores_are_shared ? 2500 : 500;
    worker.set_pace(pace);
    Backoff backoff(cores_are_shared);
    double before = real_seconds();
    double last_active = before;
    // Relaxed: the flag carries no data, and `failure_` is read only after all have returned.
    while (!failed_.load(std::memory_order_relaxed)) {
      const Stepper::Step step = worker.step();
      if (step.finished) return;
      const double after = real_seconds();
      if (step.executed > 0 || step.received > 0 || step.reported) last_active = after;
      if (step.executed > 0) {
        worker.guard.poll(after);
        // One step counts for only so much, since it may have been preempted.
        const double usual = pace.event_ns * 1e-9 * static_cast<double>(step.executed);
        gauge.busy_seconds += std::min(after - before, 4 * usual + 3e-4);
        const double event_ns = (after - before) * 1e9 / static_cast<double>(step.executed);
        pace.event_ns += (std::min(event_ns, 4 * pace.event_ns + 1) - pace.event_ns) / 8;
        worker.set_pace(pace);
        before = after;
        // Taking turns keeps the workers level, which saves more in rollbacks than it costs.
        if (!cores_are_shared) continue;
        if (worker.communicate().finished) return;
      }
      if (!backoff.stay_awake(after, after - last_active)) {
        // A message needs no bell: no round can close until this worker has woken to report.
        doorbell_.sleep_unless([&] { return worker.owes_report(); });
      }
      before = real_seconds();
    }
  }

  Doorbell doorbell_;
  std::vector<Gauge> gauges_;
  Pinning pinning_;
  GroupLimits limits_;
  unsigned cores_ = 1;
  double asked_at_ = 0;
  std::uint64_t runs_ = 0;
  std::uint64_t short_runs_ = 0;  // In a row.
  std::atomic<unsigned> free_cores_{1};
  bool running_ = false;
  double origin_ = 0;
  double spent_ = 0;
  double busy_seconds_ = 0;
  double busy_before_run_ = 0;
  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;
  pid_t process_ = getpid();
  std::unique_ptr<Helpers> helpers_;
};

}  // namespace

std::unique_ptr<Platform> make_threads(const Options& options) {
  return std::make_unique<Threads>(options);
}

}  // namespace tidewarp::detail
