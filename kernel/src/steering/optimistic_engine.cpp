#include "steering/optimistic_engine.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "placement/partition.hpp"
#include "run/backlog.hpp"
#include "steering/governor.hpp"
#include "steering/lone_crew.hpp"
#include "steering/plain_policy.hpp"
#include "steering/rationing.hpp"
#include "steering/usher.hpp"
#include "team/moving_in.hpp"
#include "time_warp/time_warp_crew.hpp"
#include "windows/window_crew.hpp"

namespace tidewarp::detail {
namespace {

/// Runs in stints, each with the crew that its policy asks for.
class OptimisticEngine final : public EngineBase {
 public:
  OptimisticEngine(const Setting& setting, std::unique_ptr<Platform> platform)
      : platform_(std::move(platform)), team_(setting, *platform_, homes_) {}

  void take_on(Pool<Event>& events) override {
    const Setting& setting = team_.setting;
    // The partition that was measured is lost, and the first is made again.
    homes_ = partition(setting.lps, setting.options, setting.options.threads);
    team_.take_on_lps();
    team_.seat(0).executor.frame().events.swap(events);
    const Platform::Run running(*platform_);
    const bool is_first = !policy_;
    if (is_first && setting.origin) count_backlog(*setting.origin);
    choose_policy();
    adopt(policy_->next().plan);
    if (is_first) platform_->reset_clock();
  }

  void let_go(Pool<Event>& events) override {
    const Platform::Run running(*platform_);
    dissolve_crew();
    plan_.reset();
    usher_.reset();
    team_.seat(0).executor.frame().events.swap(events);
  }

  void accept(const Event& event) override { crew_->accept(event, event.stamp.time == last_time_); }

  std::optional<Halt> run(Time end) override {
    const Platform::Run running(*platform_);
    if (platform_->cores() != cores_) choose_policy();
    for (Seat* seat : team_.seats()) seat->executor.refresh();
    std::optional<Halt> halt;
    do {
      halt = team_.crowded ? run_crowded_instant(end) : run_stint(end);
    } while (!halt && crew_->next_time() < end && !team_.setting.supervisor.pausing());
    crew_->end_run();
    return halt;
  }

  [[nodiscard]] Time next_time() const override { return crew_->next_time(); }
  [[nodiscard]] Time last_time() const override { return last_time_; }
  [[nodiscard]] unsigned worker_of(LpId lp) const override { return homes_[index(lp)]; }
  [[nodiscard]] Statistics rollbacks_of(LpId lp) const override { return team_.rollbacks_of(lp); }
  [[nodiscard]] Diagnosis diagnosis() const override { return team_.diagnosis(); }

  void for_each_loose_event(const std::function<void(const Event&)>& visit) const override {
    if (lone_ != nullptr) lone_->for_each_loose_event(visit);
  }

  void count(Report& report) const override {
    team_.count(report);
    report.workers_in_use = crew_seconds_ > 0 ? worker_seconds_ / crew_seconds_ : workers_;
    report.moved_lps = moved_lps_;
    report.lost_bets = lost_bets_;
  }

 private:
  /// What one has learnt holds only for the cores that it had.
  void choose_policy() {
    const Setting& setting = team_.setting;
    cores_ = platform_->cores();
    if (setting.options.optimism == Optimism::plain) {
      policy_ = std::make_unique<PlainPolicy>(*platform_, homes_, setting.options.threads);
    } else {
      policy_ = policy_for_tests ? policy_for_tests(setting)
                                 : std::make_unique<Governor>(setting, *platform_, homes_);
    }
  }

  std::optional<Halt> run_stint(Time end) {
    const Directive directive = policy_->next();
    const double called = platform_->seconds();
    if (directive.plan == plan_ && usher_ && usher_->regroup()) {
      team_.settled_owners.clear();
      plan_.reset();
    }
    adopt(directive.plan);
    const double begun = platform_->seconds();
    const double busy = platform_->busy_seconds();
    const Statistics before = team_.statistics();
    const std::uint64_t messages = team_.messages_between_workers();
    const std::uint64_t rounds = team_.rounds;

    const Time from = crew_->next_time();
    const Time until = std::min(end, std::max(from + directive.span, std::nextafter(from, never)));

    Outcome outcome;
    if (directive.takes_survey) team_.begin_survey();
    std::optional<Halt> halt =
        timed([&] { return crew_->run({until, begun + directive.seconds}); });
    if (directive.takes_survey) outcome.survey = team_.end_survey();
    if (windows_ != nullptr) {
      outcome.windows = team_.rounds - rounds;
      outcome.one_off_seconds = windows_->one_off_seconds();
      outcome.surprises = windows_->surprises();
      outcome.lost = windows_->loss().has_value();
    }
    if (outcome.lost) {
      outcome.lost_seconds = platform_->seconds() - windows_->loss()->since;
      halt = recover(*windows_->loss(), end);
    }
    if (team_.guard.has_tripped()) outcome.broke_budget = audit_memory(directive.plan->way);
    outcome.seconds = platform_->seconds() - begun - outcome.one_off_seconds;
    outcome.span = std::max(last_time_ - from, 0.0);
    outcome.busy_seconds = platform_->busy_seconds() - busy;
    outcome.one_off_seconds += begun - called;
    const Statistics after = team_.statistics();
    outcome.committed_events = after.committed_events - before.committed_events;
    outcome.rolled_back_events = after.rolled_back_events - before.rolled_back_events;
    outcome.messages_between_workers = team_.messages_between_workers() - messages;
    policy_->learn(std::move(outcome));
    return halt;
  }

  /// Frees all that optimism keeps, and acts on how much that was. True if windows broke the
  /// budget.
  bool audit_memory(Way way) {
    if (way == Way::time_warp) {
      crew_->end_run();
    } else {
      adopt(std::make_shared<Plan>());
    }
    const double share = team_.guard.measure();
    team_.seat(0).note_bytes(static_cast<std::size_t>(share * team_.guard.budget()));
    if (way == Way::time_warp) rationing_.adapt(team_, share);
    return way == Way::windows && share > 0.9;
  }

  /// Runs alone until past the instants at which workers ran out of their shares of the backlog.
  std::optional<Halt> run_crowded_instant(Time end) {
    Time last = 0;
    for (Seat* seat : team_.seats()) {
      const Time time = std::exchange(seat->crowded_at, never);
      if (time < never) last = std::max(last, time);
    }
    team_.crowded = false;
    adopt(std::make_shared<Plan>());
    return timed([&] { return crew_->run({std::min(end, std::nextafter(last, never))}); });
  }

  /// Runs the lost epoch again: in windows as far as they were sound, and from there alone, which
  /// cannot fail, through the event that lost the bet.
  std::optional<Halt> recover(Loss loss, Time end) {
    Supervisor& supervisor = team_.setting.supervisor;
    const std::uint64_t goal = team_.statistics().committed_events + loss.events;
    const double lost_at = platform_->seconds();
    ++lost_bets_;
    supervisor.begin_replay(loss.records);
    if (loss.events > homes_.size() && crew_->next_time() < loss.sound_until) {
      timed([&] { return crew_->run({loss.sound_until}); });
      if (windows_->loss()) {
        ++lost_bets_;
        supervisor.begin_replay(windows_->loss()->records);
      }
    }
    adopt(std::make_shared<Plan>());
    const std::uint64_t left = goal - std::min(goal, team_.statistics().committed_events);
    std::optional<Halt> halt = timed([&] { return lone_->run_at_most({end}, left); });
    supervisor.end_replay();
    if (halt) return halt;
    const double now = platform_->seconds();
    const Time last = std::max(loss.at, crew_->next_time());
    const Stint past_the_loss{std::min(end, std::nextafter(last, never)),
                              now + std::max(now - lost_at, 2e-3)};
    return timed([&] { return crew_->run(past_the_loss); });
  }

  /// Keeps the accounts of a stint that `run` runs.
  template <class Run>
  std::optional<Halt> timed(Run run) {
    const double begun = platform_->seconds();
    const Diagnosis::Work before = work_so_far();
    std::optional<Halt> halt = run();
    if (plan_->way != Way::time_warp) {
      const Diagnosis::Work after = work_so_far();
      Diagnosis::Work& work = plan_->way == Way::alone ? team_.alone : team_.in_windows;
      work.count += after.count - before.count;
      work.seconds += after.seconds - before.seconds;
    }
    const double took = platform_->seconds() - begun;
    crew_seconds_ += took;
    worker_seconds_ += took * workers_;
    last_time_ = std::max(last_time_, crew_->last_time());
    return halt;
  }

  [[nodiscard]] Diagnosis::Work work_so_far() const {
    if (!team_.setting.options.diagnose) return {};
    return {team_.statistics().processed_events(), team_.event_seconds()};
  }

  void adopt(const std::shared_ptr<const Plan>& plan) {
    if (plan == plan_) return;
    const bool stays = plan_ && plan_->way == plan->way;
    plan_ = plan;
    if (plan->moves) move_lps(plan->partition);
    if (stays && plan->way == Way::alone) return;

    Roster roster(plan->partition);
    workers_ = std::max(roster.size(), 1U);
    platform_->charge_work((5e-9 + 1e-8 / workers_) * static_cast<double>(homes_.size()));
    std::vector<unsigned> places = roster.places;
    if (stays && plan->way == Way::windows) {
      count_backlog(crew_->next_time());
      windows_->reassign(std::move(roster), plan->bet);
    } else {
      change_crew(*plan, std::move(roster));
    }
    usher_.emplace(team_, std::move(places));
  }

  void dissolve_crew() {
    if (!crew_) return;
    const Time next = crew_->next_time();
    crew_->dissolve();
    crew_.reset();
    lone_ = nullptr;
    windows_ = nullptr;
    count_backlog(next);
  }

  /// An instant that has not begun has none. A lost epoch goes back to before `last_time_`.
  void count_backlog(Time next) {
    team_.backlog = next <= last_time_ ? backlog_at(team_.setting.lps, next) : 0;
  }

  void change_crew(const Plan& plan, Roster roster) {
    dissolve_crew();
    // Time Warp frees and allocates so much that any stray memory would go round for ever.
    move_in(team_, roster, plan.way == Way::time_warp);
    if (plan.way == Way::alone) {
      lone_ = form<LoneCrew>();
    } else if (plan.way == Way::windows) {
      windows_ = form<WindowCrew>(std::move(roster), plan.bet);
    } else {
      form<TimeWarpCrew>(std::move(roster));
    }
  }

  template <class Kind, class... Arguments>
  Kind* form(Arguments&&... arguments) {
    auto crew = std::make_unique<Kind>(team_, std::forward<Arguments>(arguments)...);
    Kind* const formed = crew.get();
    crew_ = std::move(crew);
    return formed;
  }

  void move_lps(const Table<WorkerId>& partition) {
    for (std::size_t i = 0; i < homes_.size(); ++i)
      moved_lps_ += homes_[i] != partition[i] ? 1U : 0U;
    homes_ = partition;
  }

  std::unique_ptr<Platform> platform_;
  Table<WorkerId> homes_;
  Team team_;
  std::unique_ptr<Policy> policy_;
  std::shared_ptr<const Plan> plan_;
  std::unique_ptr<Crew> crew_;
  LoneCrew* lone_ = nullptr;  // The crew, if it is of this kind.
  WindowCrew* windows_ = nullptr;
  Rationing rationing_;
  std::optional<Usher> usher_;
  unsigned workers_ = 1;
  unsigned cores_ = 0;

  Time last_time_ = team_.setting.origin.value_or(0);
  double crew_seconds_ = 0;
  double worker_seconds_ = 0;
  std::uint64_t moved_lps_ = 0;
  std::uint64_t lost_bets_ = 0;
};

}  // namespace

std::unique_ptr<EngineBase> make_optimistic_engine(const Setting& setting,
                                                   std::unique_ptr<Platform> platform) {
  return std::make_unique<OptimisticEngine>(setting, std::move(platform));
}

}  // namespace tidewarp::detail
