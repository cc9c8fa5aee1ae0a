#include "ranks/time_warp_ranks.hpp"

#include <algorithm>

#include "ranks/remote_halt.hpp"
#include "time_warp/time_warp_crew.hpp"

namespace tidewarp::detail {
namespace {

class TimeWarpRank final : public RankCrew {
 public:
  explicit TimeWarpRank(Rank& rank) : crew(rank.team, rank.roster()) {}

  Crew& local() override { return crew; }
  Quay quay() override {
    return {crew.roster, crew.post, crew.exchange, crew.steppers, crew.gvt.latest_by_place()};
  }
  [[nodiscard]] std::uint64_t round() const override { return crew.gvt.round(); }
  [[nodiscard]] bool has_sum() const override { return crew.gvt.has_sum(); }

  void fill_in(Ballot& ballot) override {
    GvtReport sum = crew.gvt.take_sum();
    ballot.stirs |= crew.gvt.is_late(sum);
    ballot.report = std::move(sum);
  }
  Round plan_next(const std::vector<Ballot>& ballots, bool is_cut, bool has_failed,
                  std::size_t /*records*/) override {
    sum_ = {};
    for (const Ballot& ballot : ballots) sum_ += std::get<GvtReport>(ballot.report);
    is_cut_ = is_cut || has_failed;
    return {round() + 1, 0, sum_.earliest.time};
  }
  void open_next() override { crew.gvt.open_next(std::move(sum_), is_cut_); }

  TimeWarpCrew crew;

 private:
  GvtReport sum_;
  bool is_cut_ = false;
};

TimeWarpCrew& crew_of(Rank& rank) { return static_cast<TimeWarpRank&>(*rank.crew).crew; }

void deliver_everything(Assembly& assembly) {
  repeat_until_quiet([&] {
    return assembly.poll([](Rank& rank) {
      const bool arrived = crew_of(rank).drain();
      return rank.port->gateway.send() || arrived;
    });
  });
}

/// Where one rank's part of a stint could end.
struct Earliest {
  PortableStamp stamp{};
  std::optional<RemoteHalt> halt{};
};

PortableStamp find_cut(Assembly& assembly, std::optional<Halt>& halt) {
  GvtReport here;
  const std::vector<Earliest> all = assembly.gather([&](Rank& rank) {
    GvtReport own;
    std::optional<Halt> own_halt;
    crew_of(rank).lower_to_earliest(own, own_halt);
    crew_of(rank).lower_to_earliest(here, halt);
    if (!own_halt) return Earliest{own.earliest};
    return Earliest{own.earliest, RemoteHalt::of(*own_halt, rank.team.setting.lps)};
  });
  const Earliest& first = *std::ranges::min_element(all, std::less{}, &Earliest::stamp);
  if (first.stamp < here.earliest)
    halt = first.halt ? std::optional(first.halt->halt()) : std::nullopt;
  return first.stamp;
}

}  // namespace

std::unique_ptr<RankCrew> make_time_warp_rank(Rank& rank) {
  return std::make_unique<TimeWarpRank>(rank);
}

/// It is settled as in one process, but each step waits for all ranks.
std::optional<Halt> run_time_warp(Assembly& assembly, Time end, double seconds) {
  for (Rank& rank : assembly.ranks) {
    crew_of(rank).begin({end, rank.team.platform.seconds() + seconds});
    rank.port->gateway.begin_round({rank.crew->round(), 0, -never});
  }
  assembly.drive();
  for (Rank& rank : assembly.ranks) crew_of(rank).count_rounds();
  deliver_everything(assembly);
  std::optional<Halt> halt;
  const PortableStamp cut = find_cut(assembly, halt);
  for (Rank& rank : assembly.ranks) crew_of(rank).roll_back_after(cut);
  deliver_everything(assembly);
  for (Rank& rank : assembly.ranks) crew_of(rank).commit_all();
  assembly.share_last_output();
  for (Rank& rank : assembly.ranks) crew_of(rank).hand_over_the_rest();
  return halt;
}

}  // namespace tidewarp::detail
