#include "drivers/emulator.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <queue>
#include <stdexcept>
#include <utility>

#include "drivers/count_off.hpp"
#include "drivers/platforms.hpp"
#include "drivers/scout.hpp"
#include "drivers/tariff.hpp"
#include "drivers/virtual_core.hpp"
#include "drivers/virtual_helpers.hpp"

namespace tidewarp::detail {
namespace {

std::vector<unsigned> emulated_sockets(const Options& options) {
  std::vector<unsigned> sockets(options.threads);
  for (unsigned core = 0; core < sockets.size(); ++core) {
    sockets[core] = core / options.emulation.socket_cores;
  }
  return sockets;
}

/// Steps all workers on one thread, always the one whose virtual clock is earliest. What a step
/// sends and reports takes effect when it would have got there, and its cost keeps the worker busy.
/// An idle worker sleeps until a notice or a new round reaches it. All times are in nanoseconds.
class Emulator final : public TurnTaker {
 public:
  explicit Emulator(const Options& options)
      : costs_(options.emulation),
        tariff_(costs_),
        random_(costs_.seed),
        pinned_(options.pin_threads),
        seating_(emulated_sockets(options)) {
    for (unsigned core = 0; core < options.threads; ++core) cores_.push_back({{costs_, core}});
  }

 private:
  using Turn = std::pair<double, unsigned>;

  void post(const Notice& notice) override {
    if (!stepping_) return notice.announce();
    // A rank's gateway comes after its workers, and is on the first one's core.
    Notice between = notice;
    between.from %= size();
    between.to %= size();
    const bool stays_on_core = between.from == between.to && notice.from != notice.to;
    stays_on_core ? notice.announce() : posted_.push_back(between);
  }

  [[nodiscard]] bool caught_up(unsigned worker, std::uint64_t round) const override {
    const VirtualCore& core = cores_[worker];
    return now_ >= core.sees_round_at && !core.transit.has_any_before(round);
  }

  void announce_round() override { closed_round_ = true; }

  [[nodiscard]] double seconds() const override { return (now_ - before_runs_) * 1e-9; }
  void reset_clock() override { before_runs_ = now_; }
  void begin_run() override {}
  void end_run() noexcept override {}

  [[nodiscard]] bool is_stepping() const override { return false; }
  [[nodiscard]] unsigned cores() const override { return static_cast<unsigned>(cores_.size()); }
  [[nodiscard]] double busy_seconds() const override { return busy_ns_ * 1e-9; }

  void scout(unsigned workers) override {
    helpers_.send_off(workers, now_, 1e9 * scouting_seconds(workers));
  }
  [[nodiscard]] unsigned free_cores() const override {
    return helpers_.are_done(now_) ? cores() : 0;
  }

  [[nodiscard]] bool has_distant_memory() const override { return seating_.spans_sockets(cores()); }
  void bring_here(std::uintptr_t /*begin*/, std::uintptr_t /*end*/) override {}
  [[nodiscard]] bool may_regroup(unsigned workers) const override {
    return pinned_ && seating_.spans_sockets(workers);
  }
  bool regroup(const Seating::Traffic& traffic) override { return seating_.regroup(traffic); }

  double charge_events(Seat& seat, std::uint64_t events, double /*since*/) override {
    const double handling = events_ns(seat, events, tariff_.bare_event()) * stretch();
    const double nanoseconds = static_cast<double>(events) + handling;
    seat.stopwatch.add(&Diagnosis::Seconds::events, nanoseconds * 1e-9);
    const double begun = std::exchange(now_, cores_[0].stalls.finish(now_, nanoseconds));
    busy_ns_ += now_ - begun;
    return (now_ - begun) * 1e-9;
  }
  double charge_output(std::size_t records, double /*since*/) override {
    const double nanoseconds = static_cast<double>(records) * costs_.output_ns;
    spend(nanoseconds);
    return nanoseconds * 1e-9;
  }
  void spend(double nanoseconds) override { (stepping_ ? spent_in_step_ : now_) += nanoseconds; }
  [[nodiscard]] double now() const override { return now_; }
  void charge_work(double seconds) override { now_ += seconds * 1e9; }

  /// Of the work, only rollbacks are charged here.
  void on_each(unsigned workers, const std::function<void(unsigned)>& work) override {
    now_ = helpers_.call(workers, now_);
    std::uint64_t most_undone = 0;
    for (unsigned worker = 0; worker < workers; ++worker) {
      const Seat* const seat = cores_[worker].seat;
      const std::uint64_t before = seat == nullptr ? 0 : seat->statistics.rolled_back_events;
      work(worker);
      if (seat != nullptr)
        most_undone = std::max(most_undone, seat->statistics.rolled_back_events - before);
    }
    now_ += static_cast<double>(most_undone) * costs_.rollback_ns;
    helpers_.await(workers, now_);
  }

  void drive(std::span<Stepper* const> workers) override {
    begin_drive(workers);
    try {
      while (next_turn() < never) take_next_turn();
    } catch (...) {
      end_drive();
      throw;
    }
    end_drive();
  }

  void begin_drive(std::span<Stepper* const> workers) override {
    workers_ = workers;
    running_ = size();
    turns_ = {};
    count_off_.emplace(tariff_, size());
    const double called = helpers_.call(size(), now_);
    for (unsigned worker = 0; worker < size(); ++worker) {
      VirtualCore& core = cores_[worker];
      core.seat = &workers[worker]->seat;
      core.finished = false;
      core.next_turn = never;
      core.sees_round_at = 0;
      workers[worker]->set_pace({costs_.event_ns, costs_.step_ns});
      wake(worker, called + tariff_.transfer(1) * stretch());
    }
  }

  double next_turn() override {
    if (running_ == 0) return never;
    // A worker may have been woken for an earlier turn since.
    while (!turns_.empty() && turns_.top().first != cores_[turns_.top().second].next_turn)
      turns_.pop();
    if (turns_.empty()) throw std::logic_error("Tidewarp has a fault: all workers are waiting");
    return turns_.top().first;
  }

  void take_next_turn() override {
    const auto [time, worker] = turns_.top();
    turns_.pop();
    VirtualCore& core = cores_[worker];
    now_ = time;
    core.next_turn = never;
    core.busy_until = core.stalls.finish(now_, 0);
    core.busy_until > now_ ? wake(worker, now_) : take_turn(worker);
    if (core.finished) --running_;
  }

  void end_drive() override {
    for (VirtualCore& core : cores_) core.transit.arrive(never, [](const Notice& /*notice*/) {});
    for (const Notice& notice : std::exchange(posted_, {})) notice.announce();
    stepping_ = false;
    for (const VirtualCore& core : cores_) now_ = std::max(now_, core.busy_until);
    helpers_.await(size(), now_);
  }

  void take_turn(unsigned worker) {
    VirtualCore& core = cores_[worker];
    Seat& seat = *core.seat;
    Parcels received;
    core.transit.arrive(now_, [&](const Notice& notice) { add(received, notice); });
    const std::uint64_t undone_before = seat.statistics.rolled_back_events;
    const std::uint64_t bare_before = seat.events_without_history;
    closed_round_ = false;
    spent_in_step_ = 0;
    stepping_ = true;
    const Stepper::Step step = workers_[worker]->step();
    stepping_ = false;
    const auto undone = static_cast<double>(seat.statistics.rolled_back_events - undone_before);
    Parcels sent;
    for (const Notice& notice : posted_) add(sent, notice);

    const double slowness = stretch();
    double cost = 1;  // The clock moves even if every cost is 0.
    const auto charge = [&](Stopwatch::Activity activity, double nanoseconds) {
      seat.stopwatch.add(activity, nanoseconds * slowness * 1e-9);
      cost += nanoseconds * slowness;
    };
    charge(&Diagnosis::Seconds::rollback, undone * costs_.rollback_ns);
    charge(&Diagnosis::Seconds::messages, tariff_.of(received) + tariff_.of(sent));
    charge(&Diagnosis::Seconds::gvt, step.executed > 0 || step.reported ? costs_.step_ns : 0);
    const double talked = cost;
    const bool is_bare = seat.events_without_history != bare_before;
    charge(&Diagnosis::Seconds::events,
           events_ns(seat, step.executed, is_bare ? tariff_.window_event() : costs_.event_ns));
    charge(&Diagnosis::Seconds::gvt, spent_in_step_);
    if (step.executed > 0) busy_ns_ += cost;

    const double until_sent = step.talks_last ? cost : talked;
    const double sent_at = core.stalls.finish(now_, until_sent);
    core.busy_until =
        std::max(core.stalls.finish(sent_at, cost - until_sent), std::nextafter(now_, never));
    core.finished = step.finished;
    send_posted(sent_at);
    const bool counts = step.reported && !step.finished;
    const double counted = counts ? count_off_->add(worker, sent_at) : sent_at;
    if (closed_round_) spread_round(worker, counted);

    if (step.executed > 0 || undone > 0) wake(worker, now_);
    if (step.patience_ns > 0) wake(worker, now_ + step.patience_ns);
    if (now_ < core.sees_round_at) wake(worker, core.sees_round_at);
    wake(worker, core.transit.next_arrival());
  }

  static double events_ns(Seat& seat, std::uint64_t events, double each_ns) {
    const double usual = static_cast<double>(events) * each_ns;
    return std::max(usual + seat.executor.take_extra_ns(), usual / 4);
  }

  void add(Parcels& parcels, const Notice& notice) const {
    if (notice.from == notice.to) return;
    const double far = distance(notice.from, notice.to);
    ++parcels.notices;
    parcels.messages += notice.messages;
    parcels.detours += notice.messages * std::max(far - 1, 0.0);
    parcels.distance = std::max(parcels.distance, far);
  }

  void send_posted(double time) {
    for (const Notice& notice : posted_) {
      Transit& transit = cores_[notice.to].transit;
      const double far = notice.from == notice.to ? 0 : distance(notice.from, notice.to);
      transit.add(notice, time + tariff_.transfer(far) * stretch());
      wake(notice.to, transit.next_arrival());
    }
    posted_.clear();
  }

  void spread_round(unsigned worker, double counted) {
    for (unsigned other = 0; other < size(); ++other) {
      const double far = other == worker ? 0 : distance(worker, other);
      cores_[other].sees_round_at = counted + tariff_.transfer(far) * stretch();
      wake(other, cores_[other].sees_round_at);
    }
  }

  void wake(unsigned worker, double time) {
    VirtualCore& core = cores_[worker];
    time = std::max(time, core.busy_until);
    if (core.finished || time >= core.next_turn) return;
    core.next_turn = time;
    turns_.emplace(time, worker);
  }

  [[nodiscard]] unsigned size() const { return static_cast<unsigned>(workers_.size()); }
  [[nodiscard]] double distance(unsigned from, unsigned to) const {
    return seating_.socket_of(from) == seating_.socket_of(to) ? 1 : costs_.socket_factor;
  }
  double stretch() { return 1 + costs_.jitter * random_.uniform(); }

  const Emulation& costs_;
  Tariff tariff_;
  Random random_;
  bool pinned_;
  Seating seating_;
  std::vector<VirtualCore> cores_;
  std::span<Stepper* const> workers_;
  std::priority_queue<Turn, std::vector<Turn>, std::greater<>> turns_;
  unsigned running_ = 0;
  double now_ = 0;
  double before_runs_ = 0;
  double busy_ns_ = 0;
  VirtualHelpers helpers_{tariff_};
  std::optional<CountOff> count_off_;

  // Of the step that is under way.
  bool stepping_ = false;
  bool closed_round_ = false;
  double spent_in_step_ = 0;
  std::vector<Notice> posted_;
};

}  // namespace

std::unique_ptr<TurnTaker> make_turn_taker(const Options& options) {
  return std::make_unique<Emulator>(options);
}

std::unique_ptr<Platform> make_emulator(const Options& options) { return make_turn_taker(options); }

}  // namespace tidewarp::detail
