#pragma once

#include <memory>

#include "../compile/code.hpp"
#include "files.hpp"

namespace tidewarp::gpss::detail {

/// Carries out a program's control statements, and so its runs.
Results run_controls(std::shared_ptr<const Code> code, const Environment& environment,
                     std::shared_ptr<Files> files);

}  // namespace tidewarp::gpss::detail
