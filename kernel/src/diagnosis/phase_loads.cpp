#include "diagnosis/phase_loads.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <numeric>

#include "placement/partition.hpp"

namespace tidewarp::detail {
namespace {

std::uint32_t saturating_sum(std::uint32_t a, std::uint32_t b) {
  return a + std::min(b, std::numeric_limits<std::uint32_t>::max() - a);
}

/// The events of each run of LPs that unbreakable bonds hold together.
std::vector<std::uint64_t> unit_loads(const std::vector<std::uint32_t>& counts,
                                      const LpTable& lps) {
  std::vector<std::uint64_t> units;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (i == 0 || lps.placement(i).bond != Placement::unbreakable) units.push_back(0);
    units.back() += counts[i];
  }
  return units;
}

/// However `units` are assigned, some worker has this much: an even share; and, of the
/// k * workers + 1 largest units, k + 1, which are no less than the smallest k + 1 of those.
std::uint64_t unavoidable_load(std::vector<std::uint64_t> units, unsigned workers) {
  std::ranges::sort(units, std::greater{});
  std::vector<std::uint64_t> before(units.size() + 1);
  std::partial_sum(units.begin(), units.end(), before.begin() + 1);
  std::uint64_t load = (before.back() + workers - 1) / workers;
  for (std::size_t k = 0; k * workers < units.size(); ++k) {
    load = std::max(load, before[k * workers + 1] - before[k * workers - k]);
  }
  return load;
}

}  // namespace

void PhaseLoads::add(LpId lp, Time time) {
  if (in_last_phase_ >= phase_length_ && time > last_time_) begin_phase();
  std::uint32_t& count = phases_.back()[index(lp)];
  count = saturating_sum(count, 1);
  ++in_last_phase_;
  last_time_ = time;
}

void PhaseLoads::begin_phase() {
  if (phases_.size() == most_phases) {
    for (std::size_t i = 0; i < most_phases / 2; ++i) {
      std::ranges::transform(phases_[2 * i], phases_[2 * i + 1], phases_[i].begin(),
                             saturating_sum);
    }
    phases_.resize(most_phases / 2);
    phase_length_ *= 2;
  }
  const std::size_t lps = phases_.front().size();
  phases_.emplace_back(lps);
  in_last_phase_ = 0;
}

std::uint64_t PhaseLoads::busiest_events(const LpTable& lps, const Options& options,
                                         unsigned workers) const {
  std::uint64_t sum = 0;
  if (options.optimism == Optimism::automatic && options.partition == Partition::automatic &&
      !options.partition_map) {
    for (const Counts& counts : phases_) sum += unavoidable_load(unit_loads(counts, lps), workers);
    return sum;
  }
  const Table<WorkerId> owners = partition(lps, options, workers);
  for (const Counts& counts : phases_) {
    std::vector<std::uint64_t> loads(workers);
    for (std::size_t i = 0; i < counts.size(); ++i) loads[owners[i]] += counts[i];
    sum += std::ranges::max(loads);
  }
  return sum;
}

}  // namespace tidewarp::detail
