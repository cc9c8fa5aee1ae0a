#pragma once

#include <span>
#include <vector>

#include "ranks/ballot.hpp"
#include "team/crew.hpp"
#include "team/output_exchange.hpp"
#include "team/post.hpp"

namespace tidewarp::detail {

/// What a gateway shares with a crew's workers.
struct Quay {
  const Roster& roster;
  Post& post;
  OutputExchange& exchange;
  std::span<Stepper* const> workers;
  std::vector<Time>& latest_by_place;
};

/// One rank's part of a way of running the LPs. Its rounds wait for a porter to close them.
class RankCrew {
 public:
  RankCrew() = default;
  RankCrew(const RankCrew&) = delete;
  RankCrew& operator=(const RankCrew&) = delete;
  virtual ~RankCrew() = default;

  /// For all but `run`, which the ranks do together. It passes over an event for another rank.
  [[nodiscard]] virtual Crew& local() = 0;
  [[nodiscard]] virtual Quay quay() = 0;

  // For the porter.

  /// What the gateway needs to know of the round that is open.
  struct Round {
    std::uint64_t number;
    std::uint64_t lane;
    Time gvt;
  };
  [[nodiscard]] virtual std::uint64_t round() const = 0;
  /// Whether all its workers have reported.
  [[nodiscard]] virtual bool has_sum() const = 0;
  virtual void fill_in(Ballot& ballot) = 0;
  /// Works out the next round, and opens none. `records` have come from other ranks in this one.
  virtual Round plan_next(const std::vector<Ballot>& ballots, bool is_cut, bool has_failed,
                          std::size_t records) = 0;
  virtual void open_next() = 0;
};

}  // namespace tidewarp::detail
