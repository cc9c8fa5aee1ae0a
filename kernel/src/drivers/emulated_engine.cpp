#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <queue>
#include <stdexcept>
#include <utility>

#include "time_warp/time_warp_engine.hpp"

namespace tidewarp::detail {
namespace {

/// Steps all workers on one thread, always the one whose virtual clock is earliest. A step's
/// messages and report take effect when it begins, and its cost then keeps the worker busy. An idle
/// worker sleeps until a batch or a new GVT round reaches it. All times are in nanoseconds.
class EmulatedEngine final : public TimeWarpEngine {
 public:
  explicit EmulatedEngine(const Setting& setting)
      : TimeWarpEngine(setting),
        costs_(setting.options.emulation),
        random_(costs_.seed),
        cores_(team_.size()) {
    for (VirtualCore& core : cores_) core.last_arrival_from.resize(team_.size());
  }
  ~EmulatedEngine() override {
    driving_ = false;
    destroy_messages_in_flight();
  }

  void count(Report& report) const override {
    TimeWarpEngine::count(report);
    report.estimated_seconds = seconds();
  }

 private:
  struct InTransit {
    std::unique_ptr<Batch> batch;
    std::uint64_t round;
  };
  struct VirtualCore {
    std::multimap<double, InTransit> inbox;  // By arrival, and then in the order sent.
    std::map<std::uint64_t, std::size_t> in_transit_by_round;
    std::vector<double> last_arrival_from;
    double busy_until = 0;
    double next_turn = never;
    bool finished = false;
    Diagnosis::Seconds seconds;
  };
  using Turn = std::pair<double, unsigned>;

  void send(unsigned from, unsigned to, std::unique_ptr<Batch> batch,
            std::uint64_t round) override {
    VirtualCore& core = cores_[to];
    double& arrival = core.last_arrival_from[from];
    arrival = std::max(arrival, now_ + costs_.latency_ns * stretch());
    sent_in_step_ += batch->size;
    core.inbox.emplace(arrival, InTransit{std::move(batch), round});
    ++core.in_transit_by_round[round];
    wake(to, arrival);
  }

  std::unique_ptr<Batch> receive(unsigned worker) override {
    VirtualCore& core = cores_[worker];
    if (core.inbox.empty() || (driving_ && core.inbox.begin()->first > now_)) return nullptr;
    InTransit arrived = std::move(core.inbox.extract(core.inbox.begin()).mapped());
    if (--core.in_transit_by_round[arrived.round] == 0)
      core.in_transit_by_round.erase(arrived.round);
    return std::move(arrived.batch);
  }

  [[nodiscard]] bool caught_up(unsigned worker, std::uint64_t round) const override {
    const auto& in_transit = cores_[worker].in_transit_by_round;
    return in_transit.empty() || in_transit.begin()->first >= round;
  }

  void announce_round() override { closed_round_ = true; }

  [[nodiscard]] double seconds() const override { return now_ * 1e-9; }

  [[nodiscard]] Diagnosis::Seconds seconds_of(unsigned worker) const override {
    Diagnosis::Seconds spent = cores_[worker].seconds;
    spent.idle =
        std::max(0.0, seconds() - spent.events - spent.rollback - spent.messages - spent.gvt);
    return spent;
  }

  void drive(Time end) override {
    driving_ = true;
    turns_ = {};
    for (unsigned worker = 0; worker < team_.size(); ++worker) {
      cores_[worker].finished = false;
      cores_[worker].next_turn = never;
      workers_[worker]->begin_run(end);
      workers_[worker]->set_pace({costs_.event_ns, costs_.step_ns});
      wake(worker, now_ + costs_.latency_ns * stretch());
    }
    for (unsigned running = team_.size(); running > 0;) {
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
    const std::uint64_t undone = workers_[worker]->statistics().rolled_back_events;
    const Worker::Step step = workers_[worker]->step();
    const std::uint64_t undone_now = workers_[worker]->statistics().rolled_back_events - undone;

    const double slowness = stretch();
    double cost = 1;  // The clock moves even if every cost is 0.
    const auto charge = [&](double& account, std::size_t count, double each_ns) {
      const double nanoseconds = static_cast<double>(count) * each_ns * slowness;
      account += nanoseconds * 1e-9;
      cost += nanoseconds;
    };
    charge(core.seconds.events, step.executed, costs_.event_ns);
    charge(core.seconds.rollback, undone_now, costs_.rollback_ns);
    charge(core.seconds.messages, step.received + sent_in_step_, costs_.message_ns);
    charge(core.seconds.gvt, closed_round_ ? team_.size() : 0, report_ns());
    charge(core.seconds.gvt, step.executed > 0 || step.reported ? 1 : 0, costs_.step_ns);
    core.busy_until = std::max(now_ + cost, std::nextafter(now_, never));
    core.finished = step.finished;

    if (step.executed > 0 || undone_now > 0) wake(worker, now_);
    if (!core.inbox.empty()) wake(worker, core.inbox.begin()->first);
    if (!closed_round_) return;
    const double news = now_ + team_.size() * report_ns();
    for (unsigned other = 0; other < team_.size(); ++other) {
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

  /// To read one worker's GVT report: a line from another core, some ten of which load at once.
  [[nodiscard]] double report_ns() const { return costs_.latency_ns / 10; }

  double stretch() { return 1 + costs_.jitter * random_.uniform(); }

  Emulation costs_;
  Random random_;
  std::vector<VirtualCore> cores_;
  std::priority_queue<Turn, std::vector<Turn>, std::greater<>> turns_;
  double now_ = 0;
  std::size_t sent_in_step_ = 0;
  bool closed_round_ = false;  // In this step.
  bool driving_ = false;
};

}  // namespace

std::unique_ptr<EngineBase> make_emulated_engine(const Setting& setting) {
  return std::make_unique<EmulatedEngine>(setting);
}

}  // namespace tidewarp::detail
