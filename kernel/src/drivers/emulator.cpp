#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <map>
#include <queue>
#include <stdexcept>
#include <utility>

#include "drivers/platforms.hpp"

namespace tidewarp::detail {
namespace {

/// Steps all workers on one thread, always the one whose virtual clock is earliest. A step's
/// messages and report take effect when it begins, and its cost then keeps the worker busy. An idle
/// worker sleeps until a batch or a new GVT round reaches it. All times are in nanoseconds.
class Emulator final : public Platform {
 public:
  explicit Emulator(const Options& options)
      : costs_(options.emulation), random_(costs_.seed), most_workers_(options.threads) {}

  // Messages are left only if a run failed outside a handler.
  ~Emulator() override {
    for (const VirtualCore& core : cores_) {
      for (const auto& [arrival, batch] : core.inbox) batch->destroy_messages();
    }
  }

 private:
  struct VirtualCore {
    std::multimap<double, std::unique_ptr<Batch>> inbox;  // By arrival, and then in the order sent.
    std::map<std::uint64_t, std::size_t> in_transit_by_round;
    std::vector<double> last_arrival_from;
    double busy_until = 0;
    double next_turn = never;
    bool finished = false;
  };
  using Turn = std::pair<double, unsigned>;

  void send(unsigned from, unsigned to, std::unique_ptr<Batch> batch) override {
    VirtualCore& core = cores_[to];
    double& arrival = core.last_arrival_from[from];
    arrival = std::max(arrival, now_ + costs_.latency_ns * stretch());
    sent_in_step_ += batch->size;
    ++core.in_transit_by_round[batch->round];
    core.inbox.emplace(arrival, std::move(batch));
    wake(to, arrival);
  }

  std::unique_ptr<Batch> receive(unsigned worker) override {
    VirtualCore& core = cores_[worker];
    if (core.inbox.empty() || (driving_ && core.inbox.begin()->first > now_)) return nullptr;
    std::unique_ptr<Batch> batch = std::move(core.inbox.extract(core.inbox.begin()).mapped());
    if (--core.in_transit_by_round[batch->round] == 0) core.in_transit_by_round.erase(batch->round);
    return batch;
  }

  [[nodiscard]] bool caught_up(unsigned worker, std::uint64_t round) const override {
    const auto& in_transit = cores_[worker].in_transit_by_round;
    return in_transit.empty() || in_transit.begin()->first >= round;
  }

  void announce_round() override { closed_round_ = true; }

  [[nodiscard]] double seconds() const override { return now_ * 1e-9; }

  [[nodiscard]] unsigned cores() const override { return most_workers_; }
  [[nodiscard]] double busy_seconds() const override { return busy_ns_ * 1e-9; }
  void scout(unsigned /*workers*/) override {}
  [[nodiscard]] unsigned free_cores() const override { return most_workers_; }
  void begin_run() override {}
  void end_run() noexcept override {}

  double charge_events(Seat& seat, std::uint64_t events, double /*since*/) override {
    const double nanoseconds = static_cast<double>(events) * (1 + bare_event_ns() * stretch());
    seat.stopwatch.add(&Diagnosis::Seconds::events, nanoseconds * 1e-9);
    now_ += nanoseconds;
    busy_ns_ += nanoseconds;
    return nanoseconds * 1e-9;
  }
  void charge_work(double seconds) override { now_ += seconds * 1e9; }

  void on_each(unsigned workers, const std::function<void(unsigned)>& work) override {
    for (unsigned worker = 0; worker < workers; ++worker) work(worker);
  }

  void drive(std::span<Stepper* const> workers) override {
    workers_ = workers;
    driving_ = true;
    turns_ = {};
    cores_.resize(workers.size());
    for (unsigned worker = 0; worker < size(); ++worker) {
      cores_[worker].last_arrival_from.resize(size());
      cores_[worker].finished = false;
      cores_[worker].next_turn = never;
      workers_[worker]->set_pace({costs_.event_ns, costs_.step_ns});
      wake(worker, now_ + costs_.latency_ns * stretch());
    }
    for (unsigned running = size(); running > 0;) {
      if (turns_.empty()) throw std::logic_error("Tidewarp has a fault: all workers are waiting");
      const auto [time, worker] = turns_.top();
      turns_.pop();
      if (time != cores_[worker].next_turn) continue;  // It was woken for an earlier turn since.
      now_ = time;
      take_turn(worker);
      if (cores_[worker].finished) --running;
    }
    for (const VirtualCore& core : cores_) now_ = std::max(now_, core.busy_until);
    driving_ = false;
  }

  void take_turn(unsigned worker) {
    VirtualCore& core = cores_[worker];
    core.next_turn = never;
    core.busy_until = never;  // Its own sends and report do not wake it before its cost is known.
    sent_in_step_ = 0;
    closed_round_ = false;
    Seat& seat = workers_[worker]->seat;
    const std::uint64_t undone = seat.statistics.rolled_back_events;
    const std::uint64_t bare = seat.events_without_history;
    const Stepper::Step step = workers_[worker]->step();
    const std::uint64_t undone_now = seat.statistics.rolled_back_events - undone;

    const double slowness = stretch();
    double cost = 1;  // The clock moves even if every cost is 0.
    const auto charge = [&](Stopwatch::Activity activity, std::size_t count, double each_ns) {
      const double nanoseconds = static_cast<double>(count) * each_ns * slowness;
      seat.stopwatch.add(activity, nanoseconds * 1e-9);
      cost += nanoseconds;
    };
    charge(&Diagnosis::Seconds::events, step.executed,
           seat.events_without_history != bare ? bare_event_ns() : costs_.event_ns);
    charge(&Diagnosis::Seconds::rollback, undone_now, costs_.rollback_ns);
    charge(&Diagnosis::Seconds::messages, step.received + sent_in_step_, costs_.message_ns);
    charge(&Diagnosis::Seconds::gvt, closed_round_ ? size() : 0, report_ns());
    charge(&Diagnosis::Seconds::gvt, step.executed > 0 || step.reported ? 1 : 0, costs_.step_ns);
    core.busy_until = std::max(now_ + cost, std::nextafter(now_, never));
    if (step.executed > 0) busy_ns_ += cost;
    core.finished = step.finished;

    if (step.executed > 0 || undone_now > 0) wake(worker, now_);
    if (!core.inbox.empty()) wake(worker, core.inbox.begin()->first);
    if (!closed_round_) return;
    const double news = now_ + size() * report_ns();
    for (unsigned other = 0; other < size(); ++other) {
      wake(other, news + costs_.latency_ns * stretch());
    }
  }

  void wake(unsigned worker, double time) {
    VirtualCore& core = cores_[worker];
    time = std::max(time, core.busy_until);
    if (!driving_ || core.finished || time >= core.next_turn) return;
    core.next_turn = time;
    turns_.emplace(time, worker);
  }

  [[nodiscard]] unsigned size() const { return static_cast<unsigned>(workers_.size()); }

  [[nodiscard]] double bare_event_ns() const {
    return costs_.bare_event_ns > 0 ? costs_.bare_event_ns : costs_.event_ns;
  }

  /// To read one worker's GVT report: a line from another core, some ten of which load at once.
  [[nodiscard]] double report_ns() const { return costs_.latency_ns / 10; }

  double stretch() { return 1 + costs_.jitter * random_.uniform(); }

  Emulation costs_;
  Random random_;
  unsigned most_workers_;
  std::span<Stepper* const> workers_;
  std::deque<VirtualCore> cores_;
  std::priority_queue<Turn, std::vector<Turn>, std::greater<>> turns_;
  double now_ = 0;
  double busy_ns_ = 0;
  std::size_t sent_in_step_ = 0;
  bool closed_round_ = false;  // In this step.
  bool driving_ = false;
};

}  // namespace

std::unique_ptr<Platform> make_emulator(const Options& options) {
  return std::make_unique<Emulator>(options);
}

}  // namespace tidewarp::detail
