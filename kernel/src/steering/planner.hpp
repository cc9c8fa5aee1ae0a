#pragma once

#include <map>
#include <memory>
#include <vector>

#include "placement/profile.hpp"
#include "steering/policy.hpp"
#include "team/platform.hpp"

namespace tidewarp::detail {

/// Turns a way of running and a number of workers into a plan, from what surveys have shown.
class Planner {
 public:
  Planner(const Setting& setting, Platform& platform, const Table<WorkerId>& homes);

  /// Whether the partition is the kernel's to choose.
  [[nodiscard]] bool may_move() const { return may_move_; }

  void add(Survey survey);
  /// Messages that `bet` did not allow for.
  void remember(const Bet& bet, const std::vector<Link>& surprises) {
    profile_.remember(surprises);
    is_wary_ |= bet.groups == Bet::Groups::workers && !surprises.empty();
  }

  /// For a while that grows each time.
  void bar_windows() { windows_barred_until_ = 4 * platform_.seconds() + 1; }

  /// The events that a survey should see, and what it and a new partition would then cost.
  struct Errand {
    double events;
    double seconds;
  };
  [[nodiscard]] Errand next_survey(unsigned workers) const;

  /// True if it has found a better partition for so many workers.
  bool rebalance(unsigned workers);
  /// Goes back on the last `rebalance` that found one.
  void take_back(unsigned workers) { partitions_[workers] = std::move(replaced_); }
  /// Null if there is no bet to make, or one worker would have nearly all the load. An event takes
  /// about `event_seconds` on one worker.
  std::shared_ptr<const Plan> plan(Way way, unsigned workers, double event_seconds);

 private:
  Table<WorkerId>& partition_for(unsigned workers);
  [[nodiscard]] bool traffic_is_sparse() const;

  Setting setting_;
  Platform& platform_;
  const Table<WorkerId>& homes_;
  bool may_move_;
  Profile profile_;
  double talking_pairs_ = 0;
  // A survey has missed pairs of LPs that talk across workers. Each loss would show only a few
  // more.
  bool is_wary_ = false;
  double windows_barred_until_ = 0;
  std::map<unsigned, Table<WorkerId>> partitions_;  // By the number of workers.
  Table<WorkerId> replaced_;
};

}  // namespace tidewarp::detail
