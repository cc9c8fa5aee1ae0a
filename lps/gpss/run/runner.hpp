#pragma once

#include <memory>

#include "../compile/code.hpp"

namespace tidewarp::gpss::detail {

/// Carries out a program's control statements, and so its runs.
Results run_controls(std::shared_ptr<const Code> code, const Environment& environment);

}  // namespace tidewarp::gpss::detail
