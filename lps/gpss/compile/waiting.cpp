#include "waiting.hpp"

namespace tidewarp::gpss::detail {
namespace {

bool is_own_parameter(const Node& node) {
  return node.entity.kind == Kind::parameter && node.entity.index != none &&
         node.attribute == Attribute::value;
}

/// In TEST LE P$TICKET,X$TURN, one side bounds the values of the parameter that may go.
void bound_groups(const Code& code, const Block& block, Grouping& grouping) {
  using enum Operation;
  if (!block.is_barrier() || block.verb != Verb::test) return;
  if (code.keeps_text) return;  // the group of a text is not the number that it spells
  const Node& test = code.nodes[block.operand[0]];
  if (test.operation == not_equal) return;
  const bool own_is_left = is_own_parameter(code.nodes[test.left]);
  if (!own_is_left && !is_own_parameter(code.nodes[test.right])) return;
  const Expr bound = own_is_left ? test.right : test.left;
  Footprint footprint;
  footprint.add(code, bound);
  if (!footprint.of_transaction.empty()) return;
  const bool own_is_less = own_is_left == (test.operation == less || test.operation == less_equal);
  if (test.operation == equal || own_is_less) grouping.highest = bound;
  if (test.operation == equal || !own_is_less) grouping.lowest = bound;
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
    bound_groups(code, code.blocks[index], grouping);
  } else {
    grouping.individual = footprint.random || !own.empty();
  }
  return grouping;
}

}  // namespace tidewarp::gpss::detail
