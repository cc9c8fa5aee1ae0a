#pragma once

#include <iosfwd>

#include "host/kernel.hpp"

namespace tidewarp::detail {

/// As `Simulation::save` and `load`. Over ranks, all throw if one fails.
void save_image(Kernel& kernel, std::ostream& out);
void load_image(Kernel& kernel, std::istream& in);

}  // namespace tidewarp::detail
