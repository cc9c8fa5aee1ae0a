#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "symbols.hpp"

namespace tidewarp::gpss::detail {

inline constexpr unsigned max_nesting = 200;

/// Makes the nodes of expressions: gives them their types, and folds constants. Throws Fault.
class NodeBuilder {
 public:
  explicit NodeBuilder(Symbols& symbols) : symbols_(symbols), code_(symbols.code()) {}

  Expr attribute(const AttributeInfo& info, const Ref& entity, const Field& where);
  Expr binary(Operation operation, Expr left, Expr right, const Field& where);
  Expr truncated(Expr value, const Field& where);
  /// A text as it is, and a number in its digits.
  Expr as_text(Expr value, const Field& where);
  /// An element of the matrix that has this index among the ampervariables.
  Expr element(std::uint32_t matrix, Expr row, Expr column, const Field& where);

 protected:
  Expr random_number(std::string_view letters, Expr stream, const Field& where);
  Expr call(std::uint32_t function, const std::vector<Expr>& arguments, const Field& where);
  Expr add(Node node, unsigned height_below, const Field& where);
  unsigned height(Expr expr) const { return expr == none ? 0 : code_.nodes[expr].height; }

  Symbols& symbols_;
  Code& code_;

 private:
  Expr on_texts(Operation operation, Expr left, Expr right, const Field& where);
};

}  // namespace tidewarp::gpss::detail
