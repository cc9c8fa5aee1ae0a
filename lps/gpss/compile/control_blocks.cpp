#include "control_blocks.hpp"

#include <string>

#include "expression_parser.hpp"
#include "lists.hpp"

namespace tidewarp::gpss::detail {

void complete_control_block(const Statement& statement, Block& block, Symbols& symbols) {
  Code& code = symbols.code();
  if (block.verb == Verb::bstorage) {
    const Field text = statement.operand(0);
    const Expr subject = ExpressionParser(symbols).value(text, Names::any);
    const Node& node = code.nodes[subject];
    if (node.entity.kind != Kind::storage || node.attribute != Attribute::contents)
      throw Fault{text, "write BSTORAGE S(NAME),3"};
    block.entity = node.entity;
    return;
  }
  code.indivisible = std::string(statement.info->name) + " acts on the whole program at once";
  if (block.verb != Verb::breset) return;
  block.operand[0] = symbols.constant(static_cast<double>(code.spared.size()), true);
  code.spared.push_back(ListCompiler(symbols).spared(statement));
}

}  // namespace tidewarp::gpss::detail
