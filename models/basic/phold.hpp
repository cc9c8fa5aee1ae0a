#pragma once

#include "models/interface.hpp"

namespace tidewarp::models {

/// PHOLD, the usual benchmark of a Time Warp kernel.
Model phold_model();

}  // namespace tidewarp::models
