#pragma once

#include "../read/source.hpp"
#include "code.hpp"

namespace tidewarp::gpss::detail {

/// Compiles a program, not yet placed on LPs. Throws SourceError.
Code compile(Source& source, const Overrides& overrides);

}  // namespace tidewarp::gpss::detail
