#pragma once

#include <cstdint>
#include <string_view>

#include "../read/statements.hpp"
#include "symbols.hpp"

// Ampervariables and matrices. These throw Fault.
namespace tidewarp::gpss::detail {

/// INTEGER, REAL, CHAR and VCHAR.
void declare_variables(const Statement& statement, Symbols& symbols);

void declare_matrix(const Statement& statement, Symbols& symbols);

/// The type letter of MH and its like, or 0.
char matrix_type(std::string_view word);

/// A matrix's index among the ampervariables, or `none`. With no type, it is of any.
std::uint32_t find_matrix(const Field& name, char type, Symbols& symbols);
/// The same for one that must be there.
std::uint32_t matrix_named(const Field& name, char type, Symbols& symbols);

}  // namespace tidewarp::gpss::detail
