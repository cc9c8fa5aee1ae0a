#include "ranks/window_ranks.hpp"

#include <algorithm>

#include "windows/window_crew.hpp"

namespace tidewarp::detail {
namespace {

class WindowRank final : public RankCrew {
 public:
  WindowRank(Rank& rank, const Bet& bet) : crew(rank.team, rank.roster(), bet) {}

  Crew& local() override { return crew; }
  Quay quay() override {
    return {crew.roster(), crew.post(), crew.exchange(), crew.steppers(),
            crew.windows().latest_by_place()};
  }
  [[nodiscard]] std::uint64_t round() const override { return crew.windows().round(); }
  [[nodiscard]] bool has_sum() const override { return crew.windows().has_sum(); }

  void fill_in(Ballot& ballot) override {
    ballot.report = crew.windows().take_sum();
    ballot.conditions = crew.windows().conditions();
  }
  Round plan_next(const std::vector<Ballot>& ballots, bool is_cut, bool has_failed,
                  std::size_t records) override {
    // The tray of the round in which an epoch begins holds the last records of the one before.
    foreign_records = crew.first_round_of_epoch() == round() ? 0 : foreign_records + records;
    WindowReport sum;
    for (const Ballot& ballot : ballots) sum += std::get<WindowReport>(ballot.report);
    sum.lost |= has_failed;
    next_ = crew.windows().after(sum, ballots.front().conditions, is_cut);
    return {round() + 1, round() + 1, next_.gvt.time};
  }
  void open_next() override { crew.windows().open_next(next_); }

  WindowCrew crew;
  /// Those of this epoch that the host has had from other ranks.
  std::uint64_t foreign_records = 0;

 private:
  Window next_;
};

WindowRank& windows_of(Rank& rank) { return static_cast<WindowRank&>(*rank.crew); }

/// All ranks must choose the same windows, so all start from the same.
Windows::Opening agree_on_opening(Assembly& assembly) {
  const auto all = assembly.gather([](Rank& rank) { return windows_of(rank).crew.prepare(); });
  Windows::Opening opening{.seconds = all.front().seconds};
  for (const Windows::Opening& own : all) {
    opening.earliest = std::min(opening.earliest, own.earliest);
    opening.tally += own.tally;
  }
  return opening;
}

}  // namespace

std::unique_ptr<RankCrew> make_window_rank(Rank& rank, const Bet& bet) {
  return std::make_unique<WindowRank>(rank, bet);
}

WindowOutcome run_windows(Assembly& assembly, Time end, double seconds) {
  const Windows::Opening opening = agree_on_opening(assembly);
  const Stint stint{end, opening.seconds + seconds};
  for (Rank& rank : assembly.ranks) {
    windows_of(rank).crew.begin(stint, opening);
    const std::uint64_t round = rank.crew->round();
    rank.port->gateway.begin_round({round, round, opening.earliest.time});
  }
  const std::uint64_t first_round = assembly.ranks.front().crew->round();
  assembly.drive();
  WindowOutcome outcome{assembly.ranks.front().crew->round() - first_round};
  const std::vector<std::size_t> last_records = assembly.share_last_output();

  auto records = last_records.begin();
  for (Rank& rank : assembly.ranks) {
    WindowRank& own = windows_of(rank);
    own.foreign_records += *records++;
    if (own.crew.windows().current().lost) rank.close_port();
    own.crew.finish(stint);
    if (const std::optional<Loss>& loss = own.crew.loss()) {
      rank.team.setting.supervisor.begin_replay(loss->records + own.foreign_records);
      outcome.heard_until = loss->sound_until;
    }
  }
  outcome.least_delay = std::ranges::min(assembly.gather([](Rank& rank) {
    Time least = never;
    for (const Link& link : windows_of(rank).crew.surprises()) least = std::min(least, link.delay);
    return least;
  }));
  return outcome;
}

}  // namespace tidewarp::detail
