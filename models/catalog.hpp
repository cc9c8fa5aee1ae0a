#pragma once

#include <vector>

#include "models/interface.hpp"

namespace tidewarp::models {

/// The built-in models.
const std::vector<Model>& catalog();

}  // namespace tidewarp::models
