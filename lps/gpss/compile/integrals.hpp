#pragma once

#include "../read/statements.hpp"
#include "symbols.hpp"

namespace tidewarp::gpss::detail {

// World's continuous state. These throw Fault.

void compile_integrate(const Statement& statement, Symbols& symbols);

/// Makes an INTEGRATION block a store to `IntegrationSlot::paused`.
void complete_integration_block(const Statement& statement, Block& block, Symbols& symbols);

/// What an INTEGRATE reads is known only once all definitions are compiled.
void check_integrate(const Statement& statement, const Symbols& symbols, const Code& code);

}  // namespace tidewarp::gpss::detail
