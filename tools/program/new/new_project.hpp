#pragma once

#include "tools/app/cli/syntax.hpp"

namespace tidewarp::program {

/// `tidewarp new NAME [--devs]`.
Command::Action declare_new(Syntax syntax);

}  // namespace tidewarp::program
