#include "node_builder.hpp"

#include <algorithm>
#include <string>

#include "library.hpp"

namespace tidewarp::gpss::detail {

Expr NodeBuilder::add(Node node, unsigned height_below, const Field& where) {
  if (height_below >= max_nesting) {
    throw Fault{where,
                "this expression has more levels than the limit of " + std::to_string(max_nesting)};
  }
  node.height = static_cast<std::uint16_t>(height_below + 1);
  return symbols_.add(node);
}

Expr NodeBuilder::attribute(const AttributeInfo& info, const Ref& entity, const Field& where) {
  if (info.attribute == Attribute::family_size) code_.keeps_track = "AN1 counts a whole family";
  if (info.kind == Kind::group) code_.keeps_track = "a group may have members anywhere";
  return add({.operation = Operation::attribute,
              .attribute = info.attribute,
              .whole = info.whole,
              .text = entity.kind == Kind::ampervariable &&
                      code_.ampervariables[entity.index].characters > 0,
              .entity = entity},
             height(entity.number), where);
}

Expr NodeBuilder::binary(Operation operation, Expr left, Expr right, const Field& where) {
  if (operation == Operation::joined || code_.nodes[left].text || code_.nodes[right].text)
    return on_texts(operation, left, right, where);
  const bool whole =
      operation == Operation::quotient || operation >= Operation::less ||
      (operation != Operation::divide && code_.nodes[left].whole && code_.nodes[right].whole);
  if (code_.constant(left) != nullptr && code_.constant(right) != nullptr) {
    try {
      return symbols_.constant(apply(operation, *code_.constant(left), *code_.constant(right)),
                               whole);
    } catch (const Failure& failure) {
      throw Fault{where, failure.what()};
    }
  }
  return add({.operation = operation, .whole = whole, .left = left, .right = right},
             std::max(height(left), height(right)), where);
}

Expr NodeBuilder::on_texts(Operation operation, Expr left, Expr right, const Field& where) {
  const bool joins = operation == Operation::joined;
  const bool converts = code_.dialect == Dialect::world &&
                        (may_keep_text(code_.nodes[left]) || may_keep_text(code_.nodes[right]));
  if (converts) {
    left = as_text(left, where);
    right = as_text(right, where);
  }
  if (!code_.nodes[left].text || !code_.nodes[right].text ||
      !(joins || (operation >= Operation::less && operation <= Operation::not_equal))) {
    throw Fault{where, "text can only be joined to text, by ||, or compared with text"};
  }
  const Expr result = add({.operation = joins ? operation : Operation::order,
                           .whole = true,
                           .text = joins,
                           .left = left,
                           .right = right},
                          std::max(height(left), height(right)), where);
  return joins ? result : binary(operation, result, symbols_.constant(0, true), where);
}

Expr NodeBuilder::as_text(Expr value, const Field& where) {
  if (code_.nodes[value].text) return value;
  return add({.operation = Operation::spelled, .text = true, .left = value}, height(value), where);
}

Expr NodeBuilder::element(std::uint32_t matrix, Expr row, Expr column, const Field& where) {
  const Expr cell = add({.operation = Operation::cell,
                         .left = row,
                         .right = column,
                         .value = static_cast<double>(matrix)},
                        std::max(height(row), height(column)), where);
  return attribute({"", Attribute::value, Kind::ampervariable, code_.ampervariables[matrix].whole},
                   {Kind::ampervariable, matrix, cell}, where);
}

Expr NodeBuilder::truncated(Expr value, const Field& where) {
  return call(find_library_function("FIX"), {value}, where);
}

/// FRN is a fraction, and RN the whole number of thousandths in it.
Expr NodeBuilder::random_number(std::string_view letters, Expr stream, const Field& where) {
  const Expr fraction =
      add({.operation = Operation::fraction, .left = stream}, height(stream), where);
  if (letters == "FRN") return fraction;
  return truncated(binary(Operation::multiply, fraction, symbols_.constant(1000, true), where),
                   where);
}

Expr NodeBuilder::call(std::uint32_t function, const std::vector<Expr>& arguments,
                       const Field& where) {
  const LibraryFunction& known = library_function(function);
  const bool whole = known.name == "FIX" || known.name == "INT";
  if (const double* argument = code_.constant(arguments[0]); argument != nullptr && !known.random) {
    try {
      return symbols_.constant(detail::call(known, {*argument}), whole);
    } catch (const Failure& failure) {
      throw Fault{where, failure.what()};
    }
  }
  const auto first = static_cast<std::uint32_t>(code_.arguments.size());
  unsigned below = 0;
  for (const Expr argument : arguments) {
    code_.arguments.push_back(argument);
    below = std::max(below, height(argument));
  }
  return add({.operation = Operation::call, .whole = whole, .left = function, .right = first},
             below, where);
}

}  // namespace tidewarp::gpss::detail
