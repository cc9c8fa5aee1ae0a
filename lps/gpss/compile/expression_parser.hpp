#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "symbols.hpp"

namespace tidewarp::gpss::detail {

inline constexpr unsigned max_nesting = 200;

/// What the operators mean in GPSS/H. In World a division is always real.
enum class Arithmetic {
  typed,    // a division of two whole numbers is cut
  whole,    // VARIABLE: every division is cut
  real,     // FVARIABLE: none is
  boolean,  // BVARIABLE: + and * bind more loosely than comparisons
};

/// Turns the text of operands into nodes, folding constants as it goes. Throws Fault.
class ExpressionParser {
 public:
  explicit ExpressionParser(Symbols& symbols) : symbols_(symbols), code_(symbols.code()) {}

  Expr value(const Field& text, Names names = Names::refused,
             Arithmetic arithmetic = Arithmetic::typed);
  Expr text_or_number(const Field& text, Names names = Names::entities,
                      Arithmetic arithmetic = Arithmetic::typed);
  Expr text_value(const Field& text);
  /// A value that must be known when compiling.
  double constant(const Field& text);
  /// An operand that names an entity, gives its number or computes it.
  Ref entity(Kind kind, const Field& text, char type = 0);

  Expr attribute(const AttributeInfo& info, const Ref& entity, const Field& where);
  Expr binary(Operation operation, Expr left, Expr right, const Field& where);
  Expr truncated(Expr value, const Field& where);
  /// An element of the matrix that has this index among the ampervariables.
  Expr element(std::uint32_t matrix, Expr row, Expr column, const Field& where);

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
  Expr on_texts(Operation operation, Expr left, Expr right, const Field& where);
  Expr text_function(const Field& name, const std::vector<Field>& arguments);
  std::optional<Expr> matrix_element(Cursor& cursor, const Field& word);
  Expr ampervariable(Cursor& cursor);
  Expr named(Cursor& cursor);
  std::optional<Expr> attribute_with_operand(Cursor& cursor, const Field& word);
  Expr indirect(Cursor& cursor);
  Expr random_number(std::string_view letters, Expr stream, const Field& where);
  Expr call(const Field& name, const Field& arguments);
  Expr call(std::uint32_t function, const std::vector<Expr>& arguments, const Field& where);
  Ref reference(Kind kind, Expr number, const Field& where, char type);
  Expr add(Node node, unsigned height_below, const Field& where);
  unsigned height(Expr expr) const { return expr == none ? 0 : code_.nodes[expr].height; }

  Symbols& symbols_;
  Code& code_;
  unsigned depth_ = 0;
};

}  // namespace tidewarp::gpss::detail
