#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <boost/lockfree/stack.hpp>
#include <cfenv>
#include <deque>
#include <exception>
#include <memory>

#include "drivers/backoff.hpp"
#include "drivers/doorbell.hpp"
#include "drivers/helpers.hpp"
#include "drivers/pinning.hpp"
#include "drivers/platforms.hpp"
#include "drivers/scout.hpp"
#include "support/clock.hpp"
#include "support/parallel.hpp"

namespace tidewarp::detail {
namespace {

class Threads final : public Platform {
 public:
  explicit Threads(const Options& options) : pinned_(options.pin_threads), cores_(usable_cores()) {}

  // Messages are left only if a run failed outside a handler.
  ~Threads() override {
    forget_helpers_of_parent();
    for (unsigned worker = 0; worker < posts_.size(); ++worker) {
      while (const std::unique_ptr<Batch> batch = Threads::receive(worker)) {
        batch->destroy_messages();
      }
    }
  }

 private:
  /// One inbox for all senders, so that a poll costs the same however many there are.
  struct alignas(128) Post {
    boost::lockfree::stack<Batch*> inbox{16};
    alignas(128) std::vector<Batch*> taken;  // From the inbox, all at once; the oldest last.
    Pace pace;
    double busy_seconds = 0;
  };

  void begin_run() override {
    origin_ = real_seconds() - spent_;
    running_ = true;
    ++runs_;
    if (!pinned_) return;
    pinning_ = std::make_shared<const Processors>();
    pinning_->bind_this_thread(0);
  }

  void end_run() noexcept override {
    spent_ = seconds();
    running_ = false;
    if (pinning_) std::exchange(pinning_, nullptr)->release_this_thread();
  }

  void on_each(unsigned workers, const std::function<void(unsigned)>& work) override {
    while (posts_.size() < workers) posts_.emplace_back();
    const auto guarded = [&](unsigned worker) {
      try {
        work(worker);
      } catch (...) {
        if (!failed_.exchange(true, std::memory_order_relaxed)) failure_ = std::current_exception();
      }
    };
    if (workers > 1) start_helpers(workers, guarded);
    if (workers > 0) guarded(0);
    if (workers > 1) helpers_->wait();
    if (failure_) std::rethrow_exception(failure_);
  }

  void start_helpers(unsigned workers, Helpers::Work work) {
    forget_helpers_of_parent();
    if (!helpers_) helpers_ = std::make_unique<Helpers>();
    // A new thread would have the caller's rounding, and so must one that is kept.
    std::fenv_t arithmetic;
    std::fegetenv(&arithmetic);
    const Placing placing{sched_getcpu(), workers > cores_, pinning_, runs_};
    helpers_->start(workers, [arithmetic, placing, call = std::move(work)](unsigned worker) {
      std::fesetenv(&arithmetic);
      placing.place_this_thread(worker);
      call(worker);
    });
  }

  void scout(unsigned workers) override {
    if (helpers_ && process_ == getpid()) helpers_->wait();
    free_cores_.store(1, std::memory_order_relaxed);  // Ordered by the start and end of the work.
    start_helpers(workers, [this, workers](unsigned /*worker*/) {
      if (core_is_free(workers)) free_cores_.fetch_add(1, std::memory_order_relaxed);
    });
  }

  [[nodiscard]] unsigned free_cores() const override {
    if (process_ != getpid()) return 1;
    return helpers_->are_done() ? free_cores_.load(std::memory_order_relaxed) : 0;
  }

  void drive(std::span<Stepper* const> workers) override {
    const auto count = static_cast<unsigned>(workers.size());
    on_each(count, [&](unsigned worker) {
      step_until_finished(*workers[worker], posts_[worker], count > cores_);
    });
  }

  /// A host may fork between runs, and its child has none of our threads.
  void forget_helpers_of_parent() {
    const pid_t process = getpid();
    if (std::exchange(process_, process) != process) std::ignore = helpers_.release();
  }

  double charge_events(Seat& seat, std::uint64_t /*events*/, double since) override {
    const double took = seconds() - since;
    seat.stopwatch.add(&Diagnosis::Seconds::events, took);
    lone_seconds_ += took;
    return took;
  }
  void charge_work(double /*seconds*/) override {}

  [[nodiscard]] unsigned cores() const override { return cores_; }

  [[nodiscard]] double busy_seconds() const override {
    double sum = lone_seconds_;
    for (const Post& post : posts_) sum += post.busy_seconds;
    return sum;
  }

  void send(unsigned /*from*/, unsigned to, std::unique_ptr<Batch> batch) override {
    if (!posts_[to].inbox.push(batch.release())) throw std::bad_alloc();
  }

  std::unique_ptr<Batch> receive(unsigned worker) override {
    Post& post = posts_[worker];
    if (post.taken.empty()) {
      post.inbox.consume_all_atomic([&](Batch* batch) {
        prefetch_to_write(batch);
        post.taken.push_back(batch);
      });
      if (post.taken.empty()) return nullptr;
    }
    std::unique_ptr<Batch> oldest(post.taken.back());
    post.taken.pop_back();
    return oldest;
  }

  /// A push happens before its sender's report, and that before the next round opens.
  [[nodiscard]] bool caught_up(unsigned /*worker*/, std::uint64_t /*round*/) const override {
    return true;
  }

  void announce_round() override { doorbell_.ring(); }

  [[nodiscard]] double seconds() const override {
    return running_ ? real_seconds() - origin_ : spent_;
  }

  void step_until_finished(Stepper& worker, Post& post, bool cores_are_shared) {
    Pace& pace = post.pace;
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
        // One step counts for only so much, since it may have been preempted.
        const double usual = pace.event_ns * 1e-9 * static_cast<double>(step.executed);
        post.busy_seconds += std::min(after - before, 4 * usual + 3e-4);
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
  std::deque<Post> posts_;
  bool pinned_;
  unsigned cores_;
  std::shared_ptr<const Processors> pinning_;  // In a run with pinned threads.
  std::uint64_t runs_ = 0;
  std::atomic<unsigned> free_cores_{1};
  bool running_ = false;
  double origin_ = 0;
  double spent_ = 0;
  double lone_seconds_ = 0;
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
