#pragma once

#include "tidewarp/options.hpp"

namespace tidewarp::detail {

/// Settles `threads` and `engine`. Throws `std::invalid_argument` for a value out of range.
Options resolve_options(Options options);

/// Throws `std::invalid_argument` unless there can be this many workers.
void check_workers(unsigned workers);

}  // namespace tidewarp::detail
