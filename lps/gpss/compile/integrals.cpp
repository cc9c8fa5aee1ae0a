#include "integrals.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>

#include "block_operands.hpp"
#include "expression_parser.hpp"
#include "footprint.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t max_integrals = 100;

Ref integration_state(const Field& where, Symbols& symbols) {
  Code& code = symbols.code();
  if (code.integration == none) {
    code.integration =
        symbols.add_ampervariable("the state of integration", where,
                                  {.size = static_cast<std::size_t>(IntegrationSlot::count),
                                   .written = true,
                                   .hidden = true});
  }
  code.indivisible = "INTEGRATE follows every event";
  return {Kind::ampervariable, code.integration};
}

}  // namespace

void compile_integrate(const Statement& statement, Symbols& symbols) {
  Code& code = symbols.code();
  const Field& name = statement.label;
  if (name.empty())
    throw Fault{statement.word, "INTEGRATE needs a label: the name of its variable"};
  const auto variable = symbols.ampervariables.find(name.text);
  if (variable == symbols.ampervariables.end())
    throw Fault{name, name.quoted() + " has no first value; give it one with EQU"};
  if (std::ranges::count(code.integrals, variable->second, &Integral::variable) > 0)
    throw Fault{name, name.quoted() + " is integrated twice"};
  if (code.integrals.size() == max_integrals)
    throw Fault{name, "the program integrates more variables than the limit of " +
                          std::to_string(max_integrals)};
  ExpressionParser parser(symbols);
  Integral integral{variable->second, parser.value(statement.operand(0))};
  for (std::size_t i = 1; i < statement.operands.size(); i += 2) {
    const Field level = statement.operand(i);
    const Field target = statement.operand(i + 1);
    if (level.empty() != target.empty())
      throw Fault{level.empty() ? target : level, "a threshold and its block go together"};
    if (level.empty()) continue;
    const Ref block = parser.entity(Kind::block, target);
    if (block.index == none) throw Fault{target, "a threshold needs a block's label or number"};
    integral.thresholds.push_back({parser.value(level), block.index});
  }
  code.ampervariables[integral.variable].written = true;
  code.integrals.push_back(std::move(integral));
  integration_state(name, symbols);
}

void complete_integration_block(const Statement& statement, Block& block, Symbols& symbols) {
  const Field word = statement.operand(0);
  if (word.text != "ON" && word.text != "OFF") reject_word(word, "ON or OFF");
  block.entity = integration_state(word, symbols);
  block.operand[1] = symbols.constant(word.text == "OFF" ? 1 : 0, true);
}

void check_integrate(const Statement& statement, const Symbols& symbols, const Code& code) {
  const Integral& integral = *std::ranges::find(
      code.integrals, symbols.ampervariables.at(statement.label.text), &Integral::variable);
  Footprint footprint;
  footprint.add(code, integral.derivative);
  for (const Integral::Threshold& threshold : integral.thresholds) {
    footprint.add(code, threshold.level);
    if (code.blocks[threshold.block].verb == Verb::generate)
      throw Fault{statement.word, "a threshold cannot send its transaction into a GENERATE"};
  }
  if (footprint.random || !footprint.of_transaction.empty()) {
    throw Fault{statement.word,
                "a derivative or a threshold cannot draw random numbers or read a transaction; "
                "keep the value in a savevalue"};
  }
}

}  // namespace tidewarp::gpss::detail
