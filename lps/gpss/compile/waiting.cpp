#include "waiting.hpp"

namespace tidewarp::gpss::detail {
namespace {

bool is_own_parameter(const Node& node) {
  return node.entity.kind == Kind::parameter && node.entity.index != none &&
         node.attribute == Attribute::value;
}

/// In TEST E P$TICKET,X$TURN, the side that says which value of the parameter may go.
Expr wanted_value(const Code& code, const Block& block) {
  if (!block.is_barrier() || code.nodes[block.operand[0]].operation != Operation::equal)
    return none;
  const Node& test = code.nodes[block.operand[0]];
  for (const auto& [own, other] :
       {std::pair(test.left, test.right), std::pair(test.right, test.left)}) {
    Footprint footprint;
    footprint.add(code, other);
    if (is_own_parameter(code.nodes[own]) && footprint.of_transaction.empty()) return other;
  }
  return none;
}

}  // namespace

Footprint condition_of(const Code& code, const Flow& flow, std::uint32_t index) {
  const Block& block = code.blocks[index];
  Footprint footprint;
  footprint.add(code, block);
  if (!block.is_choice()) return footprint;
  // Without knowing the blocks that will be tried, assume the worst of them.
  footprint.reads_clock = footprint.reads_clock || flow.goes_anywhere(index);
  footprint.random = footprint.random || flow.goes_anywhere(index);
  for (const std::uint32_t next : flow.successors(index)) {
    const Block& tried = code.blocks[next];
    if (tried.can_refuse()) footprint.add(code, tried);
    if (tried.form == Form::by_priority)
      footprint.of_transaction[{Attribute::priority, none}] = none;
  }
  return footprint;
}

Grouping grouping_of(const Code& code, const Flow& flow, std::uint32_t index) {
  const Footprint footprint = condition_of(code, flow, index);
  Grouping grouping;
  for (const auto& [kind, entity] : footprint.entities) grouping.reads |= bit(kind);
  // Block counts change with every move, so their bit stands for "always".
  if (footprint.reads_clock || footprint.reads_count) grouping.reads |= bit(Kind::block);
  const auto& own = footprint.of_transaction;
  const Expr only = own.size() == 1 ? own.begin()->second : none;
  if (!footprint.random && only != none && is_own_parameter(code.nodes[only])) {
    grouping.by = only;
    grouping.wanted = wanted_value(code, code.blocks[index]);
  } else {
    grouping.individual = footprint.random || !own.empty();
  }
  return grouping;
}

}  // namespace tidewarp::gpss::detail
