#pragma once

#include <set>
#include <string_view>

#include "statements.hpp"

namespace tidewarp::gpss::detail {

/// Fills in the qualifier and the operands. No mark tells where operands end and a bare comment
/// begins, so that is judged by the dialect's rules and by whether a word is one of the `labels`.
void read_operands(Statement& statement, Dialect dialect, const std::set<std::string_view>& labels);

}  // namespace tidewarp::gpss::detail
