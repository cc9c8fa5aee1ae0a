#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "evaluator.hpp"

// Text values. These throw Failure.
namespace tidewarp::gpss::detail {

std::string text_of(Expr expr, Evaluator& evaluator);

/// What a parameter or a savevalue of World's is to hold: a number, or the handle of a text.
double kept_value(Expr expr, Evaluator& evaluator);

/// The number that a text starts with, after any blanks.
std::optional<double> leading_number(std::string_view text);

/// The value of a node that makes a number of texts.
double measure_texts(const Node& node, Evaluator& evaluator);

/// What does not fit the variable is cut off.
void store_text(const Ref& variable, std::string_view text, Evaluator& evaluator);

}  // namespace tidewarp::gpss::detail
