#include "steering/optimistic_engine.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "placement/partition.hpp"
#include "steering/governor.hpp"
#include "steering/lone_crew.hpp"
#include "team/moving_in.hpp"
#include "time_warp/time_warp_crew.hpp"
#include "windows/window_crew.hpp"

namespace tidewarp::detail {
namespace {

/// Time Warp on all the workers, in one stint for each run.
class PlainPolicy final : public Policy {
 public:
  explicit PlainPolicy(const Table<WorkerId>& homes)
      : plan_(std::make_shared<Plan>(Plan{Way::time_warp, homes})) {}

  Directive next() override { return {plan_}; }
  void learn(Outcome /*outcome*/) override {}

 private:
  std::shared_ptr<const Plan> plan_;
};

/// Runs in stints, each with the crew that its policy asks for.
class OptimisticEngine final : public EngineBase {
 public:
  OptimisticEngine(const Setting& setting, std::unique_ptr<Platform> platform)
      : platform_(std::move(platform)),
        homes_(partition(setting.lps, setting.options, setting.options.threads)),
        team_(setting, *platform_, homes_) {
    if (setting.options.optimism == Optimism::plain) {
      policy_ = std::make_unique<PlainPolicy>(homes_);
    } else {
      policy_ = policy_for_tests ? policy_for_tests(setting)
                                 : std::make_unique<Governor>(setting, *platform_, homes_);
    }
    adopt(policy_->next().plan);
  }

  void accept(const Event& event) override { crew_->accept(event, event.stamp.time == last_time_); }

  std::optional<Halt> run(Time end) override {
    const Platform::Run running(*platform_);
    for (Seat* seat : team_.seats()) seat->executor.notice_sinks();
    std::optional<Halt> halt;
    do {
      halt = run_stint(end);
    } while (!halt && crew_->next_time() < end && !team_.setting.supervisor.pausing());
    crew_->end_run();
    return halt;
  }

  [[nodiscard]] Time next_time() const override { return crew_->next_time(); }
  [[nodiscard]] Time last_time() const override { return last_time_; }
  [[nodiscard]] unsigned worker_of(LpId lp) const override { return homes_[index(lp)]; }
  [[nodiscard]] Statistics rollbacks_of(LpId lp) const override { return team_.rollbacks_of(lp); }
  [[nodiscard]] Diagnosis diagnosis() const override { return team_.diagnosis(); }

  void count(Report& report) const override {
    team_.count(report);
    report.workers_in_use = crew_seconds_ > 0 ? worker_seconds_ / crew_seconds_ : workers_;
    report.moved_lps = moved_lps_;
    report.lost_bets = lost_bets_;
  }

 private:
  std::optional<Halt> run_stint(Time end) {
    const Directive directive = policy_->next();
    const double called = platform_->seconds();
    adopt(directive.plan);
    const double begun = platform_->seconds();
    const double busy = platform_->busy_seconds();
    const Statistics before = team_.statistics();
    const std::uint64_t messages = team_.messages_between_workers();
    const std::uint64_t rounds = team_.rounds;

    Outcome outcome;
    if (directive.takes_survey) team_.begin_survey();
    std::optional<Halt> halt = timed([&] { return crew_->run({end, begun + directive.seconds}); });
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
    outcome.seconds = platform_->seconds() - begun - outcome.one_off_seconds;
    outcome.busy_seconds = platform_->busy_seconds() - busy;
    outcome.one_off_seconds += begun - called;
    const Statistics after = team_.statistics();
    outcome.committed_events = after.committed_events - before.committed_events;
    outcome.rolled_back_events = after.rolled_back_events - before.rolled_back_events;
    outcome.messages_between_workers = team_.messages_between_workers() - messages;
    policy_->learn(std::move(outcome));
    return halt;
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
    std::optional<Halt> halt = run();
    const double took = platform_->seconds() - begun;
    crew_seconds_ += took;
    worker_seconds_ += took * workers_;
    last_time_ = std::max(last_time_, crew_->last_time());
    return halt;
  }

  void adopt(const std::shared_ptr<const Plan>& plan) {
    if (plan == plan_) return;
    const bool stays = plan_ && plan_->way == plan->way;
    plan_ = plan;
    if (plan->moves) move_lps(plan->partition);
    if (stays && plan->way == Way::alone) return;
    if (crew_) platform_->charge_work(1e-8 * static_cast<double>(homes_.size()));

    Roster roster(plan->partition);
    workers_ = std::max(roster.size(), 1U);
    if (stays && plan->way == Way::windows) {
      windows_->reassign(std::move(roster), plan->bet);
      return;
    }
    if (crew_) {
      crew_->dissolve();
      crew_.reset();
      // Time Warp frees and allocates so much that any stray memory would go round for ever.
      move_in(team_, roster, plan->way == Way::time_warp);
    }
    lone_ = nullptr;
    windows_ = nullptr;
    if (plan->way == Way::alone) {
      lone_ = form<LoneCrew>();
    } else if (plan->way == Way::windows) {
      windows_ = form<WindowCrew>(std::move(roster), plan->bet);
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
  unsigned workers_ = 1;

  Time last_time_ = 0;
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
