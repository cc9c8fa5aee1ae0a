#include "placement/partition.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

namespace tidewarp::detail {
namespace {

/// A place between two LPs where the automatic partition may cut.
struct Cut {
  std::size_t lp;  // The first one after it.
  double weight_before;
  unsigned bond;
};

Table<Cut> possible_cuts(const LpTable& lps, const Table<double>& weights) {
  Table<Cut> cuts;
  cuts.reserve(lps.size() + 1);
  double weight = 0;
  for (std::size_t i = 0; i < lps.size(); ++i) {
    const Placement placement = lps.placement(i);
    if (i > 0 && placement.bond != Placement::unbreakable) {
      cuts.push_back({i, weight, placement.bond});
    }
    weight += weights[i];
  }
  cuts.push_back({lps.size(), weight, 0});
  return cuts;
}

/// For each number of workers from 0, the least weight that must lie before their LPs if none of
/// them is to have more than `most`.
std::vector<double> earliest_starts(const Table<Cut>& cuts, unsigned workers, double most) {
  std::vector<double> starts{cuts.back().weight_before};
  while (starts.size() <= workers) {
    const double wanted = starts.back() - most;
    starts.push_back(
        wanted <= 0
            ? 0
            : std::ranges::lower_bound(cuts, wanted, {}, &Cut::weight_before)->weight_before);
  }
  return starts;
}

/// The least weight that the busiest worker can have, or up to a thousandth more.
double least_greatest_load(const Table<Cut>& cuts, unsigned workers) {
  double enough = cuts.back().weight_before;
  double too_little = enough / workers;
  for (int halving = 0; halving < 20; ++halving) {
    const double load = (too_little + enough) / 2;
    (earliest_starts(cuts, workers, load).back() == 0 ? enough : too_little) = load;
  }
  return enough;
}

/// What `cut_at_weak_bonds` gives for equal LPs with no bonds, at far less cost.
Table<WorkerId> cut_evenly(std::size_t lps, unsigned workers) {
  Table<WorkerId> owners;
  owners.reserve(lps);
  for (unsigned worker = 0; owners.size() < lps; ++worker) {
    const std::size_t sharers = workers - worker;
    const std::size_t share = (2 * (lps - owners.size()) + sharers - 1) / (2 * sharers);
    owners.insert(owners.end(), std::max<std::size_t>(share, 1), static_cast<WorkerId>(worker));
  }
  return owners;
}

}  // namespace

/// Gives each worker in turn an equal share of the weight that is left. The candidates for its end
/// are the cuts on either side of that point, and all others within a twentieth of the share. Where
/// each worker has only a few LPs, the nearest cut can leave one with far more than any need have,
/// so those cuts come last that lead to a load of a twentieth above the least.
Table<WorkerId> cut_at_weak_bonds(const LpTable& lps, const Table<double>& weights,
                                  unsigned workers) {
  Table<WorkerId> owners(lps.size());
  const Table<Cut> cuts = possible_cuts(lps, weights);
  const double most = 1.05 * least_greatest_load(cuts, workers);
  const std::vector<double> starts = earliest_starts(cuts, workers, most);
  Cut start{0, 0, 0};
  auto unused = cuts.begin();
  for (unsigned worker = 0; worker < workers && unused != cuts.end(); ++worker) {
    auto chosen = cuts.end() - 1;
    if (worker + 1 < workers) {
      const double share = (cuts.back().weight_before - start.weight_before) / (workers - worker);
      const double earliest = starts[workers - worker - 1];
      const double goal = std::max(start.weight_before + share, earliest);
      const auto first_from = [&](double weight) {
        return std::ranges::lower_bound(unused, cuts.end() - 1, weight, {}, &Cut::weight_before);
      };
      const auto past_goal = first_from(goal);
      const auto low = std::min(first_from(goal - share / 20), past_goal - (past_goal != unused));
      const auto high = std::max(first_from(goal + share / 20), past_goal + 1);
      // The end of all LPs is no bond, weak or strong: it is the last resort.
      chosen = std::ranges::min_element(low, high, {}, [&](const Cut& cut) {
        const bool overloads =
            cut.weight_before < earliest || cut.weight_before > start.weight_before + most;
        return std::tuple(cut.lp == lps.size(), overloads, cut.bond,
                          std::abs(cut.weight_before - goal));
      });
    }
    std::fill_n(owners.data() + start.lp, chosen->lp - start.lp, static_cast<WorkerId>(worker));
    start = *chosen;
    unused = chosen + 1;
  }
  return owners;
}

Table<WorkerId> partition(const LpTable& lps, const Options& options, unsigned workers) {
  if (is_automatic(options) && !lps.has_hints()) return cut_evenly(lps.size(), workers);
  if (is_automatic(options)) {
    Table<double> weights(lps.size());
    for (std::size_t i = 0; i < lps.size(); ++i) weights[i] = lps.placement(i).weight;
    return cut_at_weak_bonds(lps, weights, workers);
  }
  Table<WorkerId> owners(lps.size());
  for (std::size_t i = 0; i < owners.size(); ++i) {
    const LpId id{static_cast<std::uint32_t>(i)};
    std::size_t worker =
        options.partition == Partition::block ? i * workers / owners.size() : i % workers;
    if (options.partition_map) worker = options.partition_map(id, workers);
    if (worker >= workers) {
      throw std::out_of_range("partition_map puts " + lps.describe(id) + " on worker " +
                              std::to_string(worker) + ", but the workers are 0 to " +
                              std::to_string(workers - 1));
    }
    owners[i] = static_cast<WorkerId>(worker);
  }
  return owners;
}

}  // namespace tidewarp::detail
