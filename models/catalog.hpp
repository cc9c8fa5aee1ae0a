#pragma once

#include <string_view>
#include <vector>

#include "models/model.hpp"

namespace tidewarp::models {

/// The built-in models.
const std::vector<Model>& catalog();

/// A built-in model. Throws `InputError`, with the nearest name, if there is none.
const Model& find_model(std::string_view name);

}  // namespace tidewarp::models
