#pragma once

#include <vector>

#include "lp/lp_table.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::detail {

inline bool is_automatic(const Options& options) {
  return !options.partition_map && options.partition == Partition::automatic;
}

/// The worker of each LP, before anything has been measured.
Table<WorkerId> partition(const LpTable& lps, const Options& options, unsigned workers);

/// Runs of consecutive ids, with equal sums of these weights.
Table<WorkerId> cut_at_weak_bonds(const LpTable& lps, const Table<double>& weights,
                                  unsigned workers);

}  // namespace tidewarp::detail
