#include "lists.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "../read/characters.hpp"
#include "variables.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr int max_range_members = 100'000;

}  // namespace

void ListCompiler::count_members(double count, const Field& where) {
  members_ += count;
  if (count >= 0 && members_ <= max_range_members) return;
  throw Fault{where,
              "a range goes from one number up to another, and the limit for all ranges together "
              "is " +
                  std::to_string(max_range_members)};
}

std::vector<Node> ListCompiler::entities(const Field& text) {
  const std::vector<Field> ends = split(text, "-");
  if (ends.size() > 2) return {};
  std::vector<Node> nodes;
  for (const Field& end : ends) {
    if (end.empty() || is_digit(end.text.front()) ||
        (is_name(end.text) && !is_digit(end.text.back())))
      return {};
    const Expr expr = ExpressionParser(symbols_).value(end);
    nodes.push_back(code_.nodes[expr]);
    const Ref& entity = nodes.back().entity;
    if (entity.index == none || entity.kind >= Kind::ampervariable ||
        entity.kind != nodes[0].entity.kind)
      return {};
  }
  if (nodes.size() == 1) return nodes;
  const Kind kind = nodes[0].entity.kind;
  const std::int64_t from = code_.entity(kind, nodes[0].entity.index).number;
  const std::int64_t to = code_.entity(kind, nodes[1].entity.index).number;
  count_members(from == 0 ? -1 : static_cast<double>(to - from), text);
  nodes.pop_back();
  for (std::int64_t number = from + 1; number <= to; ++number) {
    nodes.push_back(nodes.front());
    nodes.back().entity = symbols_.entity(kind, static_cast<double>(number), text);
  }
  return nodes;
}

/// MH1, MH$NAME and MH(NAME), and in World just the name.
std::uint32_t ListCompiler::whole_matrix(const Field& text) {
  if (is_name(text.text)) {
    if (const std::uint32_t named = find_matrix(text, 0, symbols_); named != none) return named;
  }
  const char type = matrix_type(text.text.substr(0, 2));
  Field name = text.part(2);
  if (name.text.starts_with('$')) name = name.part(1);
  if (name.text.starts_with('(') && name.text.ends_with(')'))
    name = name.part(1, name.text.size() - 2);
  return type != 0 && (is_name(name.text) || is_digits(name.text))
             ? matrix_named(name, type, symbols_)
             : none;
}

std::vector<Node> ListCompiler::elements(const Field& text) {
  ExpressionParser parser(symbols_);
  std::uint32_t matrix = whole_matrix(text);
  std::vector<Field> subscripts;
  if (const std::size_t open = text.text.find('('); matrix == none) {
    const char type = matrix_type(text.text.substr(0, 2));
    if (type == 0 || open == text.text.npos || !text.text.ends_with(')')) return {};
    subscripts = split(text.part(open + 1, text.text.size() - open - 2), ",");
    if (subscripts.size() != (open == 2 ? 3U : 2U)) return {};
    matrix =
        open == 2 ? matrix_named(subscripts[0], type, symbols_) : whole_matrix(text.part(0, open));
    if (matrix == none) return {};
    if (open == 2) subscripts.erase(subscripts.begin());
  }
  const Ampervariable layout = code_.ampervariables[matrix];
  const std::array<std::size_t, 2> sizes{layout.size / layout.columns, layout.columns};
  std::array<std::vector<Expr>, 2> along;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    std::vector<Field> ends;
    if (!subscripts.empty()) ends = split(subscripts[axis], "-");
    const auto is_number = [](const Field& end) { return is_digits(end.text); };
    if (!subscripts.empty() && (ends.size() != 2 || !std::ranges::all_of(ends, is_number))) {
      along[axis] = {parser.value(subscripts[axis])};
      continue;
    }
    const double from = ends.empty() ? 1 : parser.constant(ends[0]);
    const double count =
        (ends.empty() ? static_cast<double>(sizes[axis]) : parser.constant(ends[1])) - from;
    count_members(count * static_cast<double>(axis == 0 ? 1 : along[0].size()), text);
    for (int i = 0; i <= count; ++i) along[axis].push_back(symbols_.constant(from + i, true));
  }
  std::vector<Node> nodes;
  for (const Expr row : along[0]) {
    for (const Expr column : along[1]) {
      const Expr element = parser.element(matrix, row, column, text);
      nodes.push_back(code_.nodes[element]);
    }
  }
  return nodes;
}

std::vector<Assignment> ListCompiler::assignments(const Statement& statement) {
  const bool storages = statement.verb() == Verb::storage;
  std::vector<Assignment> sets;
  for (const Field& item : split(statement.rest, "/")) {
    const std::vector<Field> parts = split(item, ",");
    std::vector<Node> targets;
    if (parts.size() == 2 || (parts.size() == 1 && !storages)) targets = elements(parts[0]);
    if (targets.empty() && parts.size() <= 2) targets = entities(parts[0]);
    const Node first = targets.empty() ? Node{} : targets.front();
    const Kind kind = first.entity.kind;
    const bool fits = storages ? kind == Kind::storage && first.attribute == Attribute::contents &&
                                     parts.size() == 2
                               : first.attribute == Attribute::value &&
                                     (kind == Kind::savevalue || kind == Kind::logic_switch ||
                                      kind == Kind::ampervariable);
    if (!fits) {
      throw Fault{item.empty() ? statement.word : item,
                  storages
                      ? "write NAME STORAGE 3, or STORAGE S(NAME),3"
                      : "expected a savevalue, a logic switch or a matrix, as in INITIAL X$NAME,3"};
    }
    ExpressionParser parser(symbols_);
    const Expr value = parts.size() != 2 ? symbols_.constant(1, true)
                       : kind == Kind::savevalue
                           ? parser.value_to_keep(parts[1])
                           : parser.value(parts[1], storages ? Names::refused : Names::any);
    if (kind == Kind::savevalue && first.whole && !code_.nodes[value].whole)
      symbols_.mentions.note_cut(item);
    for (const Node& target : targets)
      sets.push_back({target.entity, value, first.whole && code_.dialect == Dialect::h});
  }
  return sets;
}

std::vector<Ref> ListCompiler::spared(const Statement& statement) {
  const bool clear = statement.verb() == Verb::clear;
  std::vector<Ref> refs;
  for (const Field& operand : statement.operands) {
    if (const std::uint32_t matrix = clear ? whole_matrix(operand) : none; matrix != none) {
      refs.push_back({Kind::ampervariable, matrix});
      continue;
    }
    const std::vector<Node> nodes = entities(operand);
    const Kind kind = nodes.empty() ? Kind::nothing : nodes.front().entity.kind;
    if (nodes.empty() || clear != (kind == Kind::savevalue || kind == Kind::logic_switch)) {
      throw Fault{
          operand,
          clear
              ? "CLEAR can spare savevalues, logic switches and matrices, such as XH1"
              : "RESET can spare facilities, storages, queues, user chains and tables, such as F1"};
    }
    for (const Node& node : nodes) refs.push_back(node.entity);
  }
  return refs;
}

}  // namespace tidewarp::gpss::detail
