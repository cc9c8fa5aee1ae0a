#pragma once

namespace tidewarp::detail {

/// Starts the thread that names handlers which do not return. Call it once.
void start_watchdog();

}  // namespace tidewarp::detail
