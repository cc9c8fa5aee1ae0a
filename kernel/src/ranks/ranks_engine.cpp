#include "ranks/ranks_engine.hpp"

#include <algorithm>
#include <deque>

#include "ranks/accounts.hpp"
#include "ranks/remote_halt.hpp"
#include "run/backlog.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {
namespace {

/// Where one rank's part of a stint could end.
struct Earliest {
  PortableStamp stamp{};
  std::optional<RemoteHalt> halt{};
};

/// How one rank stands at a clean cut.
struct RankState {
  Time next = never;
  Time last = 0;
  bool pausing = false;
  bool crowded = false;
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
        shared_(shared),
        site_(std::move(site)),
        state_{.last = setting.origin.value_or(0)} {
    for (Site::Place& place : site_->places)
      ranks_.emplace_back(setting_, place, layout, ranks_.empty());
  }

  void take_on(Pool<Event>& events) override {
    first_events_.swap(events);
    const auto running = run_clocks();
    for (Rank& rank : ranks_) rank.team.take_on_lps();
    form_crews();
    if (!std::exchange(has_begun_, true)) {
      for (Rank& rank : ranks_) rank.team.platform.reset_clock();
    }
    take_stock();
  }

  void let_go(Pool<Event>& events) override {
    const auto running = run_clocks();
    for (Rank& rank : ranks_) rank.dissolve_crew();
    first_events_.swap(events);
  }

  void accept(const Event& event) override {
    for (Rank& rank : ranks_) rank.crew->group.accept(event, event.stamp.time == state_.last);
    state_.next = std::min(state_.next, event.stamp.time);
    if (!layout_.is_here(event.target)) destroy_message(event);
  }

  std::optional<Halt> run(Time end) override {
    const auto running = run_clocks();
    if (!glossary_) glossary_.emplace(setting_, shared_);
    std::optional<Halt> halt;
    do {
      halt = run_stint(end);
      take_stock();
      if (state_.crowded && !halt) halt = check_backlog();
    } while (!halt && state_.next < end && !state_.pausing);
    for (Rank& rank : ranks_) rank.crew->group.drop_checkpoints();
    accounts_ = {};
    for (Accounts& own : gather([&](Rank& rank) { return Accounts::of(rank, layout_.threads()); }))
      accounts_.append(std::move(own));
    return halt;
  }

  [[nodiscard]] Time next_time() const override { return state_.next; }
  [[nodiscard]] Time last_time() const override { return state_.last; }
  [[nodiscard]] unsigned worker_of(LpId lp) const override { return layout_.homes()[index(lp)]; }
  void for_each_loose_event(const std::function<void(const Event&)>& /*visit*/) const override {}
  [[nodiscard]] Diagnosis diagnosis() const override { return accounts_.diagnosis; }

  [[nodiscard]] Statistics rollbacks_of(LpId lp) const override {
    return ranks_.at(layout_.rank_of(lp) - ranks_.front().wire.rank).team.rollbacks_of(lp);
  }

  void count(Report& report) const override {
    std::ranges::copy(accounts_.workers, report.workers.begin());
    report.gvt_rounds = accounts_.gvt_rounds;
    report.peak_history_bytes = accounts_.peak_history_bytes;
    report.estimated_seconds = accounts_.estimated_seconds;
    report.workers_in_use = layout_.workers();
  }

 private:
  std::deque<Platform::Run> run_clocks() {
    std::deque<Platform::Run> running;
    for (Rank& rank : ranks_) running.emplace_back(rank.team.platform);
    return running;
  }

  /// No rank can count the backlog while they run, so each worker stops after its share of it.
  void form_crews() {
    const std::int64_t limit = backlog_limit(options_, setting_.lps);
    const std::int64_t share = std::max((limit - backlog_) / (layout_.workers() + 1), least_share_);
    for (Rank& rank : ranks_) {
      rank.team.backlog = limit - share * (layout_.threads() + 1);
      rank.team.crowded = false;
      rank.crew = std::make_unique<RankCrew>(rank.team, *site_, rank.wire, layout_);
    }
  }

  std::optional<Halt> check_backlog() {
    for (Rank& rank : ranks_) rank.dissolve_crew();
    backlog_ = 0;
    std::pair<std::int64_t, LpId> most{0, no_lp};
    for (const auto& own : gather([&](Rank& rank) { return backlog_of(rank); })) {
      backlog_ += own.first;
      most = std::max(most, own);
    }
    least_share_ = std::min<std::int64_t>(2 * least_share_, std::int64_t{1} << 40U);
    form_crews();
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

  std::optional<Halt> run_stint(Time end) {
    std::vector<std::vector<Stepper*>> steppers;
    for (Rank& rank : ranks_) {
      RankCrew& crew = *rank.crew;
      rank.refresh(*glossary_);
      crew.group.begin({end});
      crew.gateway.begin_round(crew.group.gvt.round(), -never);
      steppers.push_back(crew.steppers);
    }
    site_->drive(steppers);
    for (Rank& rank : ranks_) rank.crew->group.count_rounds();
    std::optional<Halt> halt = settle();
    for (Rank& rank : ranks_) rank.audit_memory();
    return halt;
  }

  /// As a crew of one process does, but each step waits for all ranks.
  std::optional<Halt> settle() {
    poll([](RankCrew& /*crew*/) { return false; });  // It throws before a worker sees a gap.
    deliver_everything();
    std::optional<Halt> halt;
    const PortableStamp cut = find_cut(halt);
    for (Rank& rank : ranks_) rank.crew->group.roll_back_after(cut);
    deliver_everything();
    poll([](RankCrew& crew) {
      crew.group.commit_all();
      crew.gateway.send_output(crew.group.gvt.round());
      return false;
    });
    for (Rank& rank : ranks_) {
      rank.crew->gateway.fill_tray(rank.crew->group.gvt.round());
      rank.crew->group.hand_over_the_rest();
    }
    return halt;
  }

  void deliver_everything() {
    // A pass in which nothing arrived may still have sent something, so it takes two.
    for (int quiet_passes = 0; quiet_passes < 2;) {
      const bool moved = poll([](RankCrew& crew) {
        const bool arrived = crew.group.drain();
        return crew.gateway.send() || arrived;
      });
      quiet_passes = moved ? 0 : quiet_passes + 1;
    }
  }

  PortableStamp find_cut(std::optional<Halt>& halt) {
    GvtReport here;
    const std::vector<Earliest> all = gather([&](Rank& rank) {
      GvtReport own;
      std::optional<Halt> own_halt;
      rank.crew->group.lower_to_earliest(own, own_halt);
      rank.crew->group.lower_to_earliest(here, halt);
      if (!own_halt) return Earliest{own.earliest};
      return Earliest{own.earliest, RemoteHalt::of(*own_halt, setting_.lps)};
    });
    const Earliest& first = *std::ranges::min_element(all, std::less{}, &Earliest::stamp);
    if (first.stamp < here.earliest)
      halt = first.halt ? std::optional(first.halt->halt()) : std::nullopt;
    return first.stamp;
  }

  void take_stock() {
    const Time last = state_.last;
    state_ = {.last = last};
    for (const RankState& own : gather([](Rank& rank) {
           return RankState{rank.crew->group.next_time(), rank.crew->group.last_time(),
                            rank.team.setting.supervisor.pausing(), rank.team.crowded};
         })) {
      state_ = {std::min(state_.next, own.next), std::max(state_.last, own.last),
                state_.pausing || own.pausing, state_.crowded || own.crowded};
    }
  }

  /// Has each rank do `work`, and flushes the wire. True if that gave true on any rank.
  template <class Work>
  bool poll(const Work& work) {
    for (Rank& rank : ranks_) {
      Ballot ballot;
      ballot.stirs = work(*rank.crew);
      rank.crew->poll.vote(ballot);
    }
    for (Rank& rank : ranks_) {
      RankCrew& crew = *rank.crew;
      for (std::uint64_t looks = 0; !crew.poll.try_to_close();) {
        crew.gateway.receive() ? void(looks = 0) : site_->wait(++looks);
      }
    }
    const Poll& closed = ranks_.front().crew->poll;
    if (const std::string* why = closed.failure()) throw SnapshotError(*why);
    return closed.any_stirs();
  }

  /// What `say` gives on each rank.
  template <class Say>
  auto gather(const Say& say) -> std::vector<std::invoke_result_t<Say, Rank&>> {
    for (Rank& rank : ranks_) {
      saver_.text().clear();
      saver_(say(rank));
      rank.wire.begin_gather(saver_.text());
    }
    std::vector<std::string> bytes;
    for (Rank& rank : ranks_) {
      for (std::uint64_t looks = 0; !rank.wire.end_gather(bytes);) site_->wait(++looks);
    }
    std::vector<std::invoke_result_t<Say, Rank&>> all(bytes.size());
    for (std::size_t rank = 0; rank < all.size(); ++rank) loader_.from(bytes[rank])(all[rank]);
    return all;
  }

  const Options options_;
  Setting setting_;
  const Layout& layout_;
  const std::vector<Share>& shared_;
  std::unique_ptr<Site> site_;
  Pool<Event> first_events_;  // Any rank's worker may free one, so it outlives them all.
  std::optional<Glossary> glossary_;
  std::deque<Rank> ranks_;
  Saver saver_;
  Loader loader_;

  bool has_begun_ = false;
  RankState state_;  // Of all ranks.
  Accounts accounts_;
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
