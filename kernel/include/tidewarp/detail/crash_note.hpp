#pragma once

#include <string>

// What our own programs add to `explain_crashes`.

namespace tidewarp::detail {

/// `advice` ends each explanation, in place of the usual. If `most_seconds` is above 0, a handler
/// that takes so long ends the process with status 1. No simulation may be running.
void set_crash_advice(const std::string& advice, double most_seconds = 0);

/// Has the handlers named that do not return soon. Safe in a signal handler.
void look_for_stuck_handlers() noexcept;

}  // namespace tidewarp::detail
