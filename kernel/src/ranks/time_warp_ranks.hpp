#pragma once

#include "ranks/assembly.hpp"

namespace tidewarp::detail {

std::unique_ptr<RankCrew> make_time_warp_rank(Rank& rank);

/// One stint of such crews. It ends soon after `seconds` on any rank.
std::optional<Halt> run_time_warp(Assembly& assembly, Time end, double seconds);

}  // namespace tidewarp::detail
