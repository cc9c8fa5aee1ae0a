#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "lp/lp_table.hpp"
#include "placement/graph_cut.hpp"
#include "placement/profile.hpp"

namespace tidewarp::detail {

/// Finds the automatic partition a better one, from a profile. It never breaks an unbreakable bond.
class Balancer {
 public:
  using Partition = Table<WorkerId>;

  /// The profile must have a survey.
  Balancer(const LpTable& lps, const Profile& profile, unsigned workers);

  /// About what it takes to cut the graph of so many LPs, and pairs of them that talk.
  static double seconds_to_cut(std::size_t lps, double pairs, unsigned workers);

  /// One that is clearly better than `current` and moves few LPs for that, if it finds one. Unless
  /// it `may_cut` the graph of the traffic, it only shifts the ends of runs of consecutive ids.
  [[nodiscard]] std::optional<Partition> improve(const Partition& current, bool may_cut) const;

 private:
  /// The busiest worker's time, where that of perfect sharing is 1.
  struct Cost {
    double mean = 0;
    double variance = 0;  // Of the mean, by the chance of what was sampled.

    [[nodiscard]] bool is_clearly_below(const Cost& other) const {
      return mean + 0.04 + 1.3 * std::sqrt(variance + other.variance) < other.mean;
    }
  };

  [[nodiscard]] Cost cost_of(const Partition& partition, bool with_traffic) const;
  [[nodiscard]] Table<double> loads_in(const Survey& survey) const;
  [[nodiscard]] std::int32_t weight_of(const Link& link) const;
  [[nodiscard]] Partition cut_by_traffic() const;
  void keep_numbers(Partition& partition, const Partition& current) const;

  const LpTable& lps_;
  const Profile& profile_;
  unsigned workers_;
  Time short_delay_;
  std::int32_t short_weight_ = 0;
};

}  // namespace tidewarp::detail
