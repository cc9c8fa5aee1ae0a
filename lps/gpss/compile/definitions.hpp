#pragma once

#include "../read/statements.hpp"
#include "symbols.hpp"

namespace tidewarp::gpss::detail {

/// Compiles a FUNCTION, a TABLE, a QTABLE or any kind of VARIABLE. Throws Fault.
void compile_definition(const Statement& statement, Symbols& symbols);

/// The entity that a statement's label, a name or a number, stands for.
Ref labelled_entity(Kind kind, const Statement& statement, Symbols& symbols);

}  // namespace tidewarp::gpss::detail
