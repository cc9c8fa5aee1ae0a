#pragma once

#include "../read/statements.hpp"
#include "symbols.hpp"

namespace tidewarp::gpss::detail {

/// Adds the text and the mode to one of World's blocks on a data stream. Throws Fault.
void complete_stream_block(const Statement& statement, Block& block, Symbols& symbols);

}  // namespace tidewarp::gpss::detail
