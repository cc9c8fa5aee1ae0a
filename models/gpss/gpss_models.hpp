#pragma once

#include <string>

#include "models/interface.hpp"

namespace tidewarp::models {

/// Throws `InputError`.
std::string read_gpss_file(const std::string& path);

/// A GPSS file as a model. Its parameters are `start`, `mode`, `dialect`, `folder` and the names
/// that it defines by EQU. Throws `InputError`.
Model gpss_file_model(const std::string& path, std::string content);

/// Yoon's harbour: GPSS text, run in parallel mode.
Model tugboat_model();

}  // namespace tidewarp::models
