#pragma once

#include "models/interface.hpp"
#include "tools/app/host/host.hpp"

// The models' tests run them as a program does.

namespace tidewarp::models {

using app::Assignments;
using app::TraceRow;
using program::Json;
using program::Request;
using program::Result;
using program::run_model;

}  // namespace tidewarp::models
