#include "ranks/ranks_engine.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "ranks/accounts.hpp"
#include "ranks/helmsman.hpp"
#include "ranks/time_warp_ranks.hpp"
#include "ranks/window_ranks.hpp"
#include "run/backlog.hpp"

namespace tidewarp::detail {
namespace {

/// How one rank stands at a clean cut, or all do.
struct RankState {
  Time next = never;
  Time last = 0;
  double seconds = 0;
  std::uint64_t events = 0;
  bool pausing = false;
  bool crowded = false;
  bool is_over_budget = false;
};

Options for_all_workers(Options options, const Layout& layout) {
  options.threads = layout.workers();
  return options;
}

class RanksEngine final : public EngineBase {
 public:
  RanksEngine(const Setting& setting, const Layout& layout, const std::vector<Share>& shared,
              std::unique_ptr<Site> site)
      : options_(for_all_workers(setting.options, layout)),
        setting_{options_, setting.lps, setting.supervisor, setting.origin},
        layout_(layout),
        glossary_(setting_, shared),
        assembly_(setting_, layout, std::move(site)),
        helmsman_(setting_),
        state_{.last = setting.origin.value_or(0)} {}

  void take_on(Pool<Event>& events) override {
    first_events_.swap(events);
    const auto running = run_clocks();
    for (Rank& rank : assembly_.ranks) rank.team.take_on_lps();
    form_crews(nullptr);
    if (!std::exchange(has_begun_, true)) {
      for (Rank& rank : assembly_.ranks) rank.team.platform.reset_clock();
    }
    take_stock();
  }

  void let_go(Pool<Event>& events) override {
    const auto running = run_clocks();
    for (Rank& rank : assembly_.ranks) rank.dissolve_crew();
    first_events_.swap(events);
  }

  void accept(const Event& event) override {
    for (Rank& rank : assembly_.ranks)
      rank.crew->local().accept(event, event.stamp.time == state_.last);
    state_.next = std::min(state_.next, event.stamp.time);
    if (!layout_.is_here(event.target)) destroy_message(event);
  }

  std::optional<Halt> run(Time end) override {
    const auto running = run_clocks();
    std::optional<Halt> halt;
    do {
      const Helmsman::Order order = helmsman_.next();
      halt = order.bet == nullptr ? follow_in_time_warp(order, end) : follow_in_windows(order, end);
    } while (!halt && state_.next < end && !state_.pausing);
    for (Rank& rank : assembly_.ranks) rank.crew->local().end_run();
    accounts_ = {};
    for (Accounts& own :
         assembly_.gather([&](Rank& rank) { return Accounts::of(rank, layout_.threads()); })) {
      accounts_.append(std::move(own));
    }
    return halt;
  }

  [[nodiscard]] Time next_time() const override { return state_.next; }
  [[nodiscard]] Time last_time() const override { return state_.last; }
  [[nodiscard]] unsigned worker_of(LpId lp) const override { return layout_.homes()[index(lp)]; }
  void for_each_loose_event(const std::function<void(const Event&)>& /*visit*/) const override {}
  [[nodiscard]] Diagnosis diagnosis() const override { return accounts_.diagnosis; }

  [[nodiscard]] Statistics rollbacks_of(LpId lp) const override {
    const std::deque<Rank>& ranks = assembly_.ranks;
    return ranks.at(layout_.rank_of(lp) - ranks.front().wire.rank).team.rollbacks_of(lp);
  }

  void count(Report& report) const override {
    std::ranges::copy(accounts_.workers, report.workers.begin());
    report.gvt_rounds = accounts_.gvt_rounds;
    report.peak_history_bytes = accounts_.peak_history_bytes;
    report.events_without_history = accounts_.events_without_history;
    report.estimated_seconds = accounts_.estimated_seconds;
    report.workers_in_use = layout_.workers();
    report.lost_bets = lost_bets_;
  }

 private:
  std::deque<Platform::Run> run_clocks() {
    std::deque<Platform::Run> running;
    for (Rank& rank : assembly_.ranks) running.emplace_back(rank.team.platform);
    return running;
  }

  /// For Time Warp if there is no bet. No rank can count the backlog while they run, so each worker
  /// stops after its share of it.
  void form_crews(const Bet* bet) {
    const std::int64_t limit = backlog_limit(options_, setting_.lps);
    const std::int64_t share = std::max((limit - backlog_) / (layout_.workers() + 1), least_share_);
    for (Rank& rank : assembly_.ranks) {
      rank.dissolve_crew();
      rank.team.backlog = limit - share * (layout_.threads() + 1);
      rank.team.crowded = false;
      rank.take_on(bet == nullptr ? make_time_warp_rank(rank) : make_window_rank(rank, *bet));
    }
    is_in_windows_ = bet != nullptr;
  }

  void refresh_ranks() {
    for (Rank& rank : assembly_.ranks) rank.refresh(glossary_);
  }

  std::optional<Halt> follow_in_time_warp(const Helmsman::Order& order, Time end) {
    const RankState before = state_;
    if (order.takes_survey) {
      for (Rank& rank : assembly_.ranks) rank.team.begin_survey();
    }
    std::optional<Halt> halt = stint_in_time_warp(end, order.seconds);
    std::optional<Soundings> soundings;
    if (order.takes_survey) {
      soundings = Soundings::of(assembly_.gather(
          [&](Rank& rank) { return Soundings::of(rank.team.end_survey(), layout_); }));
    }
    helmsman_.learn_of_time_warp(progress_since(before), soundings);
    return halt;
  }

  std::optional<Halt> stint_in_time_warp(Time end, double seconds) {
    if (is_in_windows_) form_crews(nullptr);
    refresh_ranks();
    std::optional<Halt> halt = run_time_warp(assembly_, end, seconds);
    for (Rank& rank : assembly_.ranks) {
      if (rank.team.guard.has_tripped()) rank.crew->local().end_run();
      rank.audit_memory();
    }
    take_stock();
    return state_.crowded && !halt ? check_backlog() : halt;
  }

  std::optional<Halt> follow_in_windows(const Helmsman::Order& order, Time end) {
    const RankState before = state_;
    if (!is_in_windows_) form_crews(order.bet);
    refresh_ranks();
    const WindowOutcome outcome = run_windows(assembly_, end, order.seconds);
    take_stock();
    const bool has_failed = outcome.heard_until || (state_.is_over_budget && broke_budget());
    helmsman_.learn_of_windows(progress_since(before), outcome.windows, outcome.least_delay,
                               has_failed);
    return outcome.heard_until ? recover(*outcome.heard_until, end) : std::nullopt;
  }

  bool broke_budget() {
    for (Rank& rank : assembly_.ranks) rank.dissolve_crew();
    const double share =
        std::ranges::max(assembly_.gather([](Rank& rank) { return rank.audit_memory(); }));
    form_crews(nullptr);
    return share > 0.9;
  }

  /// Runs a lost epoch again, as far as the hosts have heard of it.
  std::optional<Halt> recover(Time heard_until, Time end) {
    ++lost_bets_;
    const Time until = std::min(end, std::nextafter(heard_until, never));
    std::optional<Halt> halt;
    do {
      halt = stint_in_time_warp(until, never);
    } while (!halt && state_.next < until);
    for (Rank& rank : assembly_.ranks) rank.team.setting.supervisor.end_replay();
    return halt;
  }

  std::optional<Halt> check_backlog() {
    backlog_ = 0;
    std::pair<std::int64_t, LpId> most{0, no_lp};
    for (const auto& own : assembly_.gather([&](Rank& rank) { return backlog_of(rank); })) {
      backlog_ += own.first;
      most = std::max(most, own);
    }
    least_share_ = std::min<std::int64_t>(2 * least_share_, std::int64_t{1} << 40U);
    form_crews(nullptr);
    const std::int64_t limit = backlog_limit(options_, setting_.lps);
    if (backlog_ <= limit) return std::nullopt;
    return Halt{most.second, state_.next, backlog_error(limit)};
  }

  /// With an LP that it waits for.
  [[nodiscard]] std::pair<std::int64_t, LpId> backlog_of(const Rank& rank) const {
    std::pair<std::int64_t, LpId> sum{0, no_lp};
    for (std::uint32_t i = 0; i < setting_.lps.size(); ++i) {
      if (layout_.rank_of(LpId{i}) != rank.wire.rank) continue;
      const std::int64_t own = backlog_at(setting_.lps[LpId{i}], state_.next);
      if (own > 0) sum = {sum.first + own, LpId{i}};
    }
    return sum;
  }

  void take_stock() {
    const std::vector<RankState> all = assembly_.gather([](Rank& rank) {
      Team& team = rank.team;
      return RankState{rank.crew->local().next_time(),    rank.crew->local().last_time(),
                       team.platform.seconds(),           team.statistics().committed_events,
                       team.setting.supervisor.pausing(), team.crowded,
                       team.guard.has_tripped()};
    });
    state_ = {.last = state_.last, .seconds = all.front().seconds};
    for (const RankState& own : all) {
      state_.next = std::min(state_.next, own.next);
      state_.last = std::max(state_.last, own.last);
      state_.events += own.events;
      state_.pausing |= own.pausing;
      state_.crowded |= own.crowded;
      state_.is_over_budget |= own.is_over_budget;
    }
  }

  [[nodiscard]] Helmsman::Progress progress_since(const RankState& before) const {
    return {state_.seconds - before.seconds, std::max(state_.last - before.next, 0.0),
            state_.events - std::min(state_.events, before.events)};
  }

  const Options options_;
  Setting setting_;
  const Layout& layout_;
  Pool<Event> first_events_;  // Any rank's worker may free one, so it outlives them all.
  Glossary glossary_;
  Assembly assembly_;
  Helmsman helmsman_;

  bool has_begun_ = false;
  bool is_in_windows_ = false;
  RankState state_;
  Accounts accounts_;
  std::uint64_t lost_bets_ = 0;
  std::int64_t backlog_ = 0;
  std::int64_t least_share_ = 1024;  // It grows, so that every stint gets further.
};

}  // namespace

std::unique_ptr<EngineBase> make_ranks_engine(const Setting& setting, const Layout& layout,
                                              const std::vector<Share>& shared,
                                              std::unique_ptr<Site> site) {
  return std::make_unique<RanksEngine>(setting, layout, shared, std::move(site));
}

}  // namespace tidewarp::detail
