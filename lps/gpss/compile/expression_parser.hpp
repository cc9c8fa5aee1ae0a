#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "node_builder.hpp"

namespace tidewarp::gpss::detail {

/// What the operators mean in GPSS/H. In World a division is always real.
enum class Arithmetic {
  typed,    // a division of two whole numbers is cut
  whole,    // VARIABLE: every division is cut
  real,     // FVARIABLE: none is
  boolean,  // BVARIABLE: + and * bind more loosely than comparisons
};

/// Turns the text of operands into nodes. Throws Fault.
class ExpressionParser : public NodeBuilder {
 public:
  using NodeBuilder::NodeBuilder;

  Expr value(const Field& text, Names names = Names::refused,
             Arithmetic arithmetic = Arithmetic::typed);
  Expr text_or_number(const Field& text, Names names = Names::entities,
                      Arithmetic arithmetic = Arithmetic::typed);
  Expr text_value(const Field& text);
  /// For a parameter or a savevalue, which in World may keep a text.
  Expr value_to_keep(const Field& text);
  /// A value that must be known when compiling.
  double constant(const Field& text);
  /// An operand that names an entity, gives its number or computes it.
  Ref entity(Kind kind, const Field& text, char type = 0);

 private:
  struct Cursor {
    Field rest;
    Names names;
    Arithmetic arithmetic;
  };

  Expr expression(Cursor& cursor, int least_precedence);
  Expr operand(Cursor& cursor);
  Expr number(Cursor& cursor);
  Expr literal(Cursor& cursor);
  Expr text_function(const Field& name, const std::vector<Field>& arguments);
  std::optional<Expr> matrix_element(Cursor& cursor, const Field& word);
  Expr ampervariable(Cursor& cursor);
  Expr named(Cursor& cursor);
  std::optional<Expr> attribute_with_operand(Cursor& cursor, const Field& word);
  Expr indirect(Cursor& cursor);
  Expr named_call(const Field& name, const Field& arguments);
  Ref reference(Kind kind, Expr number, const Field& where, char type);

  unsigned depth_ = 0;
};

}  // namespace tidewarp::gpss::detail
