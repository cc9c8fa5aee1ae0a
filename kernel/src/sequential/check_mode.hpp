#pragma once

#include "lp/executor.hpp"

namespace tidewarp::detail {

/// Executes an event, rolls it back and executes it again, leaving the second run's effects in the
/// frame. Throws if the two runs differ, or else what the handler threw.
void execute_twice(Executor& executor, Lp& lp, const Event& event);

}  // namespace tidewarp::detail
