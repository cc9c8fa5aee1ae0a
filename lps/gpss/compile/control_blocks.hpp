#pragma once

#include "../read/statements.hpp"
#include "symbols.hpp"

namespace tidewarp::gpss::detail {

/// Completes BRESET, BRMULT or BSTORAGE, GPSS/H's control statements as blocks. Throws Fault.
void complete_control_block(const Statement& statement, Block& block, Symbols& symbols);

}  // namespace tidewarp::gpss::detail
