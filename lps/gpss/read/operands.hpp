#pragma once

#include "statements.hpp"

namespace tidewarp::gpss::detail {

/// Fills in the qualifiers and the operands. No mark tells where operands end and a bare comment
/// begins, so that is judged by the dialect's rules and by whether a word is a label.
void read_operands(Listing& listing, Source& source);

/// The start of `rest`, up to the blank that ends the operands.
Field operand_field(const Field& rest, Verb verb, Dialect dialect);

}  // namespace tidewarp::gpss::detail
