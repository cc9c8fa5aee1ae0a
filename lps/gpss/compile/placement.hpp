#pragma once

#include <string>

#include "code.hpp"

namespace tidewarp::gpss::detail {

/// Gives every block, entity and control statement its LP.
void place(Code& code);

/// The placement in words.
std::string explain(const Code& code);

}  // namespace tidewarp::gpss::detail
