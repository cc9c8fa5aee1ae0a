#pragma once

#include <optional>
#include <string>

#include "tools/app/report/run_record.hpp"

namespace tidewarp::pages {

// What a run shows of how its load was spread over the workers, and of their parking.

/// The share of the workers' time for which they were parked.
double parked_share(const RunRecord& run);

/// Why workers that were not parked had to wait.
std::string why_waiting(const RunRecord& run);

/// Nothing unless the workers beyond the first were parked for most of their time.
std::optional<std::string> on_parking(const RunRecord& run);

/// Nothing unless the load is uneven in some phase.
std::optional<std::string> on_phases(const RunRecord& run);

}  // namespace tidewarp::pages
