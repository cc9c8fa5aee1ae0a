#include <algorithm>
#include <atomic>
#include <boost/lockfree/stack.hpp>
#include <deque>
#include <exception>
#include <thread>

#include "drivers/backoff.hpp"
#include "drivers/doorbell.hpp"
#include "drivers/pinning.hpp"
#include "support/clock.hpp"
#include "support/parallel.hpp"
#include "time_warp/time_warp_engine.hpp"

namespace tidewarp::detail {
namespace {

/// Gives each worker a thread, the first the caller's. They are not oneTBB tasks, which need not
/// run at once.
class ThreadedEngine final : public TimeWarpEngine {
 public:
  explicit ThreadedEngine(const Setting& setting)
      : TimeWarpEngine(setting), posts_(team_.size()), cores_(usable_cores()) {}
  ~ThreadedEngine() override { destroy_messages_in_flight(); }

 private:
  /// One inbox for all senders, so that a poll costs the same however many there are.
  struct alignas(128) Post {
    boost::lockfree::stack<Batch*> inbox{16};
    alignas(128) std::vector<Batch*> taken;  // From the inbox, all at once; the oldest last.
    Pace pace;
  };

  void send(unsigned /*from*/, unsigned to, std::unique_ptr<Batch> batch,
            std::uint64_t /*round*/) override {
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

  [[nodiscard]] double seconds() const override { return real_seconds() - origin_; }
  [[nodiscard]] Diagnosis::Seconds seconds_of(unsigned worker) const override {
    return workers_[worker]->seconds();
  }

  void drive(Time end) override {
    origin_ = real_seconds() - spent_;
    const Pinning pinning(team_.setting.options.pin_threads);
    const auto work = [&](unsigned worker) {
      try {
        if (team_.setting.options.pin_threads || team_.size() > cores_)
          pinning.place_this_thread(worker);
        workers_[worker]->begin_run(end);
        step_until_finished(*workers_[worker], posts_[worker].pace);
      } catch (...) {
        fail();
      }
    };
    {
      std::vector<std::jthread> threads;
      try {
        for (unsigned worker = 1; worker < team_.size(); ++worker)
          threads.emplace_back(work, worker);
      } catch (...) {
        fail();
      }
      work(0);
    }
    spent_ = seconds();
    if (failure_) std::rethrow_exception(failure_);
  }

  void step_until_finished(Worker& worker, Pace& pace) {
    const bool cores_are_shared = team_.size() > cores_;
    // Where workers share a core, every step ends in a change of thread.
    pace.step_ns = cores_are_shared ? 2500 : 500;
    Backoff backoff(cores_are_shared);
    double before = real_seconds();
    double last_active = before;
    // Relaxed: the flag carries no data, and `failure_` is read only after the threads are joined.
    while (!failed_.load(std::memory_order_relaxed)) {
      const Worker::Step step = worker.step();
      if (step.finished) return;
      const double after = real_seconds();
      if (step.executed > 0 || step.received > 0 || step.reported) last_active = after;
      if (step.executed > 0) {
        // One step can move the estimate only so far, since it may have been preempted.
        const double event_ns = (after - before) * 1e9 / static_cast<double>(step.executed);
        pace.event_ns += (std::min(event_ns, 4 * pace.event_ns + 1) - pace.event_ns) / 8;
        worker.set_pace(pace);
        before = after;
        // Taking turns keeps the workers level, which saves more in rollbacks than it costs.
        if (!cores_are_shared) continue;
        worker.communicate();
      }
      if (!backoff.stay_awake(after, after - last_active)) {
        // A message needs no bell: no round can close until this worker has woken to report.
        doorbell_.sleep_unless([&] { return worker.owes_report(); });
      }
      before = real_seconds();
    }
  }

  void fail() {
    if (!failed_.exchange(true, std::memory_order_relaxed)) failure_ = std::current_exception();
  }

  Doorbell doorbell_;
  std::deque<Post> posts_;
  unsigned cores_;
  double origin_ = 0;
  double spent_ = 0;
  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;
};

}  // namespace

std::unique_ptr<EngineBase> make_threaded_engine(const Setting& setting) {
  return std::make_unique<ThreadedEngine>(setting);
}

}  // namespace tidewarp::detail
