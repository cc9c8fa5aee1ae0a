#pragma once

#include <string_view>

#include "lp/handler_watch.hpp"

namespace tidewarp::detail {

/// Writes to standard error which handler this is, `what` happened in it, and what to do. All but
/// its last line, which has the name that the model gave the LP, is safe in a signal handler.
void explain(const HandlerWatch::Sighting& seen, std::string_view what);

/// As `set_crash_advice` set it.
double most_seconds_in_handler();

}  // namespace tidewarp::detail
