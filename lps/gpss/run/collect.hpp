#pragma once

#include <span>

#include "station.hpp"

namespace tidewarp::gpss::detail {

/// The standard report of LPs that are at rest at time `now`.
StandardReport collect_report(std::span<Station* const> stations, Time now);

/// Whether a run that stopped at `now` had another event due then, and no priority to settle which
/// came first. GPSS/H in exact mode has its own order, and so no such doubt.
bool ended_in_a_tie(std::span<Station* const> stations, Time now, Time next_event);

/// Where transactions wait, in words, for a run that has come to a standstill.
std::string describe_waiters(std::span<Station* const> stations);

}  // namespace tidewarp::gpss::detail
