#pragma once

#include <string>

#include "models/interface.hpp"

namespace tidewarp::models {

/// A GPSS file as a model. Its parameters are `start`, `mode`, `dialect`, `folder` and the names
/// that it defines by EQU. The file is read once, here. Throws `InputError`.
Model gpss_file_model(const std::string& path);

/// Yoon's harbour: GPSS text, run in parallel mode.
Model tugboat_model();

}  // namespace tidewarp::models
