#pragma once

#include <optional>
#include <vector>

#include "lp/lp_table.hpp"
#include "placement/profile.hpp"
#include "windows/bet.hpp"

namespace tidewarp::detail {

/// The best bet that would have held throughout the profile, with the LPs on these workers. None if
/// its windows would hold fewer than `fewest_events`. If `wary`, it is the simplest that has so
/// many.
std::optional<Bet> find_bet(const LpTable& lps, const Profile& profile,
                            const Table<WorkerId>& partition, unsigned workers,
                            double fewest_events, bool wary);

}  // namespace tidewarp::detail
