#pragma once

#include <cstdint>
#include <vector>

#include "lp/lp_table.hpp"
#include "tidewarp/options.hpp"
#include "tidewarp/types.hpp"

namespace tidewarp::detail {

/// Each LP's events in each phase of a sequential run. A phase is a span of whole instants; when
/// there are too many, neighbours are merged.
class PhaseLoads {
 public:
  void grow_to(std::size_t lps) {
    for (Counts& counts : phases_) counts.resize(lps);
  }

  /// Events come in the order of their times.
  void add(LpId lp, Time time);

  /// The sum, over the phases, of the fewest events that the busiest of `workers` can have.
  [[nodiscard]] std::uint64_t busiest_events(const LpTable& lps, const Options& options,
                                             unsigned workers) const;

 private:
  /// By LP. A count that is full stays so, which can only loosen the bound.
  using Counts = std::vector<std::uint32_t>;

  static constexpr std::size_t most_phases = 32;

  void begin_phase();

  std::vector<Counts> phases_{Counts{}};
  /// In a shorter phase, chance alone would make an even load look uneven.
  std::uint64_t phase_length_ = 4096;
  std::uint64_t in_last_phase_ = 0;
  Time last_time_ = 0;
};

}  // namespace tidewarp::detail
