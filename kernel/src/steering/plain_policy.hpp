#pragma once

#include <memory>

#include "steering/policy.hpp"
#include "team/platform.hpp"

namespace tidewarp::detail {

/// Time Warp on all the workers, in one stint for each run. If workers may change sockets, a short
/// one comes first, to show who talks to whom.
///
/// The calling thread steps all workers itself through a host's short runs, and pays for each. So
/// once that has cost as much as two changes of crew, the first stands in for all, until a run is
/// long again.
class PlainPolicy final : public Policy {
 public:
  PlainPolicy(const Platform& platform, const Table<WorkerId>& homes, unsigned workers)
      : platform_(platform),
        all_(std::make_shared<Plan>(Plan{Way::time_warp, homes})),
        first_seconds_(platform.may_regroup(workers) ? 5e-3 : 0),
        patience_(workers > few_workers ? 1e-7 * static_cast<double>(homes.size()) + 2e-4 * workers
                                        : never) {}

  Directive next() override {
    if (!platform_.is_stepping()) stepped_seconds_ = 0;
    if (stepped_seconds_ < patience_) return {all_, first_seconds_ > 0 ? first_seconds_ : never};
    if (!one_) {
      one_ = std::make_shared<Plan>(Plan{Way::time_warp, Table<WorkerId>(all_->partition.size())});
    }
    return {one_, longest_stint_of_one};
  }

  void learn(Outcome outcome) override {
    first_seconds_ -= outcome.seconds;
    stepped_seconds_ += outcome.seconds;
  }

 private:
  static constexpr unsigned few_workers = 8;
  static constexpr double longest_stint_of_one = 1e-3;

  const Platform& platform_;
  std::shared_ptr<const Plan> all_;
  std::shared_ptr<const Plan> one_;
  double first_seconds_;
  double patience_;
  double stepped_seconds_ = 0;
};

}  // namespace tidewarp::detail
