#include "text_functions.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>

namespace tidewarp::gpss::detail {
namespace {

struct TextFunction {
  std::string_view name;
  std::string_view arguments;  // (t)ext or (n)umber; empty for any count of texts
  Operation operation;
  bool gives_text;
};

constexpr auto text_function_table = std::to_array<TextFunction>({
    {"CATENATE", "tt", Operation::joined, true},
    {"POLYCATENATE", "", Operation::joined, true},
    {"STRING", "t", Operation::spelled, true},
    {"LEFT", "tn", Operation::first, true},
    {"RIGHT", "tn", Operation::last, true},
    {"SUBSTRING", "tnn", Operation::from, true},
    {"WORD", "tn", Operation::word, true},
    {"TRIM", "t", Operation::trimmed, true},
    {"VALUE", "t", Operation::parsed, false},
    {"LENGTH", "t", Operation::length, false},
    {"FIND", "tt", Operation::place, false},
    {"STRINGCOMPARE", "tt", Operation::order, false},
});

}  // namespace

bool TextFunctions::has(std::string_view name) {
  return std::ranges::count(text_function_table, name, &TextFunction::name) > 0;
}

Expr TextFunctions::build(const Field& name, std::vector<Expr> arguments) {
  const TextFunction& function =
      *std::ranges::find(text_function_table, name.text, &TextFunction::name);
  const std::string_view wanted = function.arguments;
  if (!wanted.empty() && arguments.size() != wanted.size()) {
    throw Fault{name, name.str() + " takes " + std::to_string(wanted.size()) +
                          (wanted.size() == 1 ? " argument, not " : " arguments, not ") +
                          std::to_string(arguments.size())};
  }
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (wanted.empty() || wanted[i] == 't') {
      arguments[i] = as_text(arguments[i], name);
    } else if (code_.nodes[arguments[i]].text) {
      throw Fault{name,
                  "argument " + std::to_string(i + 1) + " of " + name.str() + " must be a number"};
    }
  }
  const auto node = [&](Operation operation, Expr left, Expr right) {
    return add({.operation = operation,
                .text = function.gives_text,
                .left = left,
                .right = right,
                .value = operation == Operation::order ? 1.0 : 0.0},
               std::max(height(left), height(right)), name);
  };
  Expr result = arguments[0];
  if (function.operation == Operation::spelled) return result;
  if (wanted.size() == 1) return node(function.operation, result, none);
  for (std::size_t i = 1; i < arguments.size(); ++i) {
    const bool cuts = function.operation == Operation::from && i == 2;
    result = node(cuts ? Operation::first : function.operation, result, arguments[i]);
  }
  return result;
}

}  // namespace tidewarp::gpss::detail
