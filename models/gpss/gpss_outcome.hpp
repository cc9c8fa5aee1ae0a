#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "models/interface.hpp"
#include "tidewarp/gpss.hpp"

namespace tidewarp::models {

/// Compiles a program. Throws `InputError`.
gpss::Program compile_gpss(std::string_view bytes, const std::string& name,
                           const gpss::Overrides& overrides);

/// Runs a program, and gives its reports as results and as text.
Results run_gpss(const gpss::Program& program, Run& run,
                 std::function<std::string()> keyboard = {});

}  // namespace tidewarp::models
