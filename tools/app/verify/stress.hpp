#pragma once

#include <cstdint>

#include "tools/app/host/host.hpp"

namespace tidewarp::program {

/// Runs the model under the hostile schedules from 1 to `count`, and holds each run to the
/// sequential one that gave `expected`. The first that differs, crashes or hangs ends the program,
/// with the command that repeats it. Gives how many passed, which is fewer after an interruption.
std::uint64_t stress(const app::Model& model, const app::Settings& settings, Request request,
                     const Result& expected, std::uint64_t count);

}  // namespace tidewarp::program
