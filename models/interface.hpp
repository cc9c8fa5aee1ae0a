#pragma once

#include "tidewarp/app/model.hpp"

// The built-in models are written on the interface that a user's model has.

namespace tidewarp::models {

using app::InputError;
using app::Model;
using app::Parameter;
using app::Results;
using app::Run;
using app::Settings;

}  // namespace tidewarp::models
