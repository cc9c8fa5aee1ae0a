#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "station.hpp"
#include "tidewarp/report.hpp"

namespace tidewarp::gpss::detail {

/// Calls `run` until the termination count is used up or the run ends otherwise. The LP of the
/// count then holds what is left of it.
StopReason count_down(std::int64_t count, std::span<Station* const> stations,
                      const std::function<StopReason()>& run);

}  // namespace tidewarp::gpss::detail
