#pragma once

#include <cstdint>

#include "tidewarp/options.hpp"

namespace tidewarp {

/// From now on, in the whole process: a fatal signal in a handler first prints the LP, the time,
/// whether the event was speculative and what to do, and then takes its course. A handler that has
/// not returned after five seconds, or soon after `Simulation::interrupt`, is named too. All goes
/// to standard error. It starts one thread, which sleeps.
void explain_crashes();

/// `options`, changed to the hostile schedule with this number: emulated Time Warp, whose workers
/// run far ahead of one another. Handlers then see states that no true run reaches, and the same
/// ones each time. Numbers from 1 to a few dozen make a good check.
[[nodiscard]] Options hostile_schedule(Options options, std::uint64_t number);

}  // namespace tidewarp
