#include "footprint.hpp"

#include <algorithm>

#include "library.hpp"

namespace tidewarp::gpss::detail {
namespace {

bool is_formula(Kind kind) { return kind >= Kind::function && kind <= Kind::bvariable; }

void push_children(const Code& code, const Node& node, std::vector<Expr>& pending) {
  if (node.operation == Operation::call) {
    const auto first = code.arguments.begin() + node.right;
    pending.insert(pending.end(), first, first + library_function(node.left).arity);
  } else {
    pending.insert(pending.end(), {node.left, node.right, node.entity.number});
  }
}

void push_formula(const Code& code, Kind kind, std::uint32_t index, std::vector<Expr>& pending) {
  const std::uint32_t definition = code.entity(kind, index).definition;
  if (kind != Kind::function) return pending.push_back(definition);
  const Function& function = code.functions[definition];
  pending.push_back(function.argument);
  for (const Expr y : function.y) {
    if (code.constant(y) == nullptr) pending.push_back(y);
  }
}

Expr pop(std::vector<Expr>& pending) {
  const Expr expr = pending.back();
  pending.pop_back();
  return expr;
}

}  // namespace

void Footprint::add(const Code& code, Expr expr) {
  std::vector<Expr> pending{expr};
  drain(code, pending);
}

void Footprint::add(const Code& code, const Ref& entity) {
  if (!entity.present()) return;
  std::vector<Expr> pending{entity.number};
  add_entity(code, entity, pending);
  drain(code, pending);
}

void Footprint::add(const Code& code, const Block& block) {
  std::vector<Expr> pending{block.target, block.alternate, block.parameter.number};
  pending.insert(pending.end(), block.operand.begin(), block.operand.end());
  if (block.verb == Verb::tabulate) {
    const std::vector<Entity>& tables = code.entities[at(Kind::table)];
    for (std::uint32_t i = 0; i < tables.size() && block.entity.index == none; ++i) {
      pending.push_back(code.tables[tables[i].definition].argument);
    }
    if (block.entity.index != none) {
      pending.push_back(code.tables[tables[block.entity.index].definition].argument);
    }
  }
  drain(code, pending);
  add(code, block.entity);
  if (block.transput != none) add(code, code.transputs[block.transput]);
}

/// What is written goes out as committed output, so writing to a file ties nothing.
void Footprint::add(const Code& code, const Transput& transput) {
  add_items(code, transput.items);
  if (transput.action == Transput::Action::put) return;
  for (const std::uint32_t file : transput.files) add(code, code.files[file].position);
}

void Footprint::add_items(const Code& code, const std::vector<Item>& items) {
  for (const Item& item : items) {
    for (const Expr expr : {item.value, item.from, item.to, item.step}) add(code, expr);
    add_items(code, item.body);
  }
}

void Footprint::drain(const Code& code, std::vector<Expr>& pending) {
  while (!pending.empty()) {
    if (const Expr expr = pop(pending); expr != none) add_node(code, expr, pending);
  }
}

void Footprint::add_node(const Code& code, Expr expr, std::vector<Expr>& pending) {
  using enum Attribute;
  const Node& node = code.nodes[expr];
  push_children(code, node, pending);
  random = random || node.operation == Operation::fraction ||
           (node.operation == Operation::call && library_function(node.left).random);
  if (node.operation != Operation::attribute) return;
  const Attribute read = node.attribute;
  const auto among = [read](std::initializer_list<Attribute> set) {
    return std::ranges::find(set, read) != set.end();
  };
  reads_clock =
      reads_clock || among({Attribute::clock, relative_clock, transit_time, since_mark,
                            average_contents, average_time, average_nonzero_time, utilization});
  if (node.entity.kind == Kind::table) {
    const auto of_rates = [](const TableLayout& table) { return table.interval > 0; };
    reads_clock =
        reads_clock || (node.entity.index == none ? std::ranges::any_of(code.tables, of_rates)
                                                  : of_rates(code.table(node.entity.index)));
  }
  reads_count = reads_count || among({Attribute::termination_count, family_size}) ||
                node.entity.kind == Kind::group;
  reads_numbers = reads_numbers || among({transaction, family});
  if (node.entity.kind == Kind::parameter ||
      among({transit_time, priority, transaction, family, family_size, match, no_match})) {
    of_transaction.try_emplace({read, node.entity.index}, expr);
  }
  if (node.entity.present()) add_entity(code, node.entity, pending);
}

void Footprint::add_entity(const Code& code, const Ref& entity, std::vector<Expr>& pending) {
  const Kind kind = entity.kind;
  if (kind == Kind::ampervariable && !code.ampervariables[entity.index].written) return;
  if (has_state(kind) || kind == Kind::block) entities.emplace(kind, entity.index);
  if (!is_formula(kind) || !definitions_.emplace(kind, entity.index).second) return;
  if (entity.index != none) return push_formula(code, kind, entity.index, pending);
  for (std::uint32_t i = 0; i < code.entities[at(kind)].size(); ++i)
    push_formula(code, kind, i, pending);
}

unsigned NestingCheck::measure(const Ref& definition, unsigned depth) {
  const auto describe = [&] {
    return name_of(definition.kind) + " " + code_.entity(definition.kind, definition.index).name;
  };
  const auto [known, fresh] = levels_.try_emplace({definition.kind, definition.index}, 0);
  if (!fresh && known->second == 0) throw Failure(describe() + " is defined in terms of itself");
  if (depth + std::max(known->second, 1U) > max_definition_depth) {
    throw Failure("variables and functions nest deeper than the limit of " +
                  std::to_string(max_definition_depth) + ", at " + describe());
  }
  if (!fresh) return known->second;
  unsigned below = 0;
  std::vector<Expr> pending;
  push_formula(code_, definition.kind, definition.index, pending);
  while (!pending.empty()) {
    const Expr expr = pop(pending);
    if (expr == none) continue;
    const Node& node = code_.nodes[expr];
    push_children(code_, node, pending);
    if (is_formula(node.entity.kind) && node.entity.index != none) {
      below = std::max(below, measure(node.entity, depth + 1));
    }
  }
  return known->second = below + 1;
}

}  // namespace tidewarp::gpss::detail
