#pragma once

#include <string>
#include <string_view>

#include "models/model.hpp"
#include "tidewarp/gpss.hpp"

namespace tidewarp::models {

/// Compiles a program. Throws `InputError`.
gpss::Program compile_gpss(std::string_view bytes, const std::string& name,
                           const gpss::Overrides& overrides);

/// Runs a program, and gives its reports as JSON and as text.
Outcome run_gpss(const gpss::Program& program, Host& host);

}  // namespace tidewarp::models
