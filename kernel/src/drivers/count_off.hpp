#pragma once

#include <algorithm>
#include <vector>

#include "drivers/tariff.hpp"
#include "team/rounds.hpp"

namespace tidewarp::detail {

/// The emulated time of `Rounds`: reports queue for their group's counter, and each group's last
/// for the round's. Steps are taken in the order of their starts, so the one that closes a round
/// need not be the last to end.
class CountOff {
 public:
  CountOff(const Tariff& tariff, unsigned workers)
      : tariff_(tariff),
        workers_(workers),
        reach_(tariff.reach(workers)),
        groups_((workers - 1) / workers_in_group + 1) {}

  /// For a report at `time`. If it is the round's last, gives when the next round opens.
  double add(unsigned worker, double time) {
    if (workers_ == 1) return time;
    const unsigned group = worker / workers_in_group;
    const unsigned members = size_of_group(group, workers_);
    Counter& own = groups_[group];
    const double far = groups_.size() == 1 ? reach_ : 1;
    time = own.queue(time, tariff_.update(far)) + tariff_.reading_reports(members, far);
    if (++own.reports < members) return time;
    own.reports = 0;
    if (groups_.size() == 1) return time;
    return round_.queue(time, tariff_.update(reach_)) +
           tariff_.reading_reports(static_cast<unsigned>(groups_.size()), reach_);
  }

 private:
  struct Counter {
    /// One that came well before the last in the queue has not held it up.
    double queue(double time, double cost) {
      if (time + workers_in_group * cost >= free_at) free_at = std::max(free_at, time) + cost;
      return free_at;
    }

    double free_at = 0;
    unsigned reports = 0;
  };

  const Tariff& tariff_;
  unsigned workers_;
  double reach_;
  std::vector<Counter> groups_;
  Counter round_;
};

}  // namespace tidewarp::detail
