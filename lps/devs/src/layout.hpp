#pragma once

#include <cstdint>

#include "structure.hpp"

namespace tidewarp::devs::detail {

/// Adds, names and places the LPs of a model, and gives `wiring` its brake.
void lay_out(Simulation& simulation, Wiring& wiring);

/// One of the LPs that hold its atomics, counted from the first.
Recipient<Signal> signals_of(const Wiring& wiring, std::uint32_t lp);

}  // namespace tidewarp::devs::detail
