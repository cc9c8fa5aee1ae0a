#pragma once

#include "models/interface.hpp"

namespace tidewarp::models {

/// One queue and one machine, as an event graph.
Model single_server_model();

}  // namespace tidewarp::models
