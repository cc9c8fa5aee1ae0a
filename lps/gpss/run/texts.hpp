#pragma once

#include <string>
#include <string_view>

#include "evaluator.hpp"

// Text values. These throw Failure.
namespace tidewarp::gpss::detail {

std::string text_of(Expr expr, Evaluator& evaluator);

/// The value of a node of `Operation::length` or `Operation::order`.
double measure_texts(const Node& node, Evaluator& evaluator);

/// What does not fit the variable is cut off.
void store_text(const Ref& variable, std::string_view text, Evaluator& evaluator);

}  // namespace tidewarp::gpss::detail
