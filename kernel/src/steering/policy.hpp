#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "lp/samplers.hpp"
#include "run/setting.hpp"
#include "windows/bet.hpp"

namespace tidewarp::detail {

enum class Way { alone, windows, time_warp };

/// How to run the LPs. Any plan gives the same results.
struct Plan {
  Way way = Way::alone;
  /// Each LP's place. Not needed to run alone.
  Table<WorkerId> partition{};
  /// The LPs move to those places. Otherwise a worker stands in for others that are parked.
  bool moves = false;
  Bet bet{};
};

/// What to do in the next stint.
struct Directive {
  /// The crew changes only if this pointer does.
  std::shared_ptr<const Plan> plan;
  double seconds = never;
  bool takes_survey = false;
  /// Of simulated time. Many workers cannot stop by the clock after a few events each.
  Time span = never;
};

/// How a stint went. It is shorter than was asked if the run ended.
struct Outcome {
  /// With the recovery from a lost bet, and without `one_off_seconds`.
  double seconds = 0;
  /// To form the crew, and to copy states for a long epoch.
  double one_off_seconds = 0;
  /// Of all workers, in steps that executed events.
  double busy_seconds = 0;
  std::uint64_t committed_events = 0;
  std::uint64_t rolled_back_events = 0;
  std::uint64_t messages_between_workers = 0;
  std::uint64_t windows = 0;
  bool lost = false;
  /// What the lost epoch had taken, perhaps over several stints.
  double lost_seconds = 0;
  /// Messages that the bet did not allow for.
  std::vector<Link> surprises{};
  Survey survey{};
  /// Of simulated time.
  Time span = 0;
  /// Its epoch held more memory than the budget, in ways that the kernel cannot count.
  bool broke_budget = false;
};

/// Chooses how to run, from one clean cut to the next.
class Policy {
 public:
  Policy() = default;
  Policy(const Policy&) = delete;
  Policy& operator=(const Policy&) = delete;
  virtual ~Policy() = default;

  /// May be asked again before `learn`.
  virtual Directive next() = 0;
  virtual void learn(Outcome outcome) = 0;
};

/// For tests. If set, it makes the policy for `Optimism::automatic` in the simulations that start
/// on this thread.
inline thread_local std::function<std::unique_ptr<Policy>(const Setting&)> policy_for_tests;

}  // namespace tidewarp::detail
