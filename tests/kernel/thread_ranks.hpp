#pragma once

#include <functional>

#include "tidewarp/detail/wire.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::test {

/// Runs `host` on so many threads, each as one rank, and throws the first exception of any. Their
/// wire holds sends back, so that gathers overtake them, and is at times congested.
void on_thread_ranks(unsigned count, const std::function<void(const Ranks&)>& host);

}  // namespace tidewarp::test
