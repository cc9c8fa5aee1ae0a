#pragma once

#include <cstdint>
#include <vector>

#include "lp/lp_table.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::detail {

using WorkerId = std::uint16_t;

/// The worker of each LP.
std::vector<WorkerId> partition(const LpTable& lps, const Options& options, unsigned workers);

}  // namespace tidewarp::detail
