#pragma once

#include <string_view>
#include <vector>

#include "node_builder.hpp"

namespace tidewarp::gpss::detail {

/// Makes the nodes of World's string functions. Throws Fault.
class TextFunctions : NodeBuilder {
 public:
  using NodeBuilder::NodeBuilder;

  static bool has(std::string_view name);
  Expr build(const Field& name, std::vector<Expr> arguments);
};

}  // namespace tidewarp::gpss::detail
