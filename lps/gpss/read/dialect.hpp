#pragma once

#include <vector>

#include "statements.hpp"

namespace tidewarp::gpss::detail {

struct Guess {
  Dialect dialect = Dialect::world;
  bool sure = true;
};

/// Weighs the forms and habits of each dialect in statements whose operands are yet to be read.
Guess guess_dialect(const std::vector<Statement>& statements, const Source& source);

}  // namespace tidewarp::gpss::detail
