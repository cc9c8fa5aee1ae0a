#pragma once

#include <span>

#include "station.hpp"

namespace tidewarp::gpss::detail {

/// The standard report of LPs that are at rest at time `now`.
StandardReport collect_report(std::span<Station* const> stations, Time now);

/// Where transactions wait, in words, for a run that has come to a standstill.
std::string describe_waiters(std::span<Station* const> stations);

}  // namespace tidewarp::gpss::detail
