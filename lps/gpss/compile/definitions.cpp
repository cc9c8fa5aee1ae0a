#include "definitions.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "../read/characters.hpp"
#include "expression_parser.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t max_table_classes = 1'000'000;  // of all tables together

/// As the argument of a function, RN1 is a fraction rather than a number of thousandths.
Expr function_argument(const Field& text, Symbols& symbols) {
  const Code& code = symbols.code();
  const Expr argument = ExpressionParser(symbols).value(text);
  const Node& node = code.nodes[argument];
  if (!text.text.starts_with("RN") || node.operation != Operation::call) return argument;
  return code.nodes[code.arguments[node.right]].left;
}

std::uint32_t define_function(const Statement& statement, Symbols& symbols) {
  ExpressionParser parser(symbols);
  const Field type = statement.operand(1);
  const char letter = type.text.front();
  if (!is_one_of(letter, "CDELM") || !is_digits(type.text.substr(1))) {
    const std::string twin = describe_look_alike(type.text);
    throw Fault{type, "expected C, D, E, L or M and the number of points, not " + type.quoted() +
                          (twin.empty() ? "" : ": " + twin)};
  }
  const std::vector<Field>& points = statement.points;
  if (points.size() % 2 != 0)
    throw Fault{points.back(), "a point of this function lacks its X or its Y"};
  const std::size_t count = points.size() / 2;
  if (count == 0 || parser.constant(type.part(1)) != static_cast<double>(count)) {
    throw Fault{type, type.quoted() + " does not match the " + std::to_string(count) +
                          " points on the lines that follow"};
  }
  Function function;
  function.shape = letter == 'C'             ? Function::Shape::continuous
                   : is_one_of(letter, "DE") ? Function::Shape::discrete
                                             : Function::Shape::list;
  function.argument = function_argument(statement.operand(0), symbols);
  for (std::size_t i = 0; i < count; ++i) {
    const Field& x_text = points[2 * i];
    const bool listed = function.shape == Function::Shape::list;
    const double x =
        listed && x_text.empty() ? static_cast<double>(i + 1) : parser.constant(x_text);
    if (listed && x != static_cast<double>(i + 1))
      throw Fault{x_text, "the X values of a list function must be 1, 2, 3 and so on"};
    if (i > 0 && x < function.x.back())
      throw Fault{x_text, "the X values of a function must not decrease"};
    function.x.push_back(x);
    function.y.push_back(
        parser.value(points[2 * i + 1], letter == 'C' ? Names::refused : Names::any));
  }
  const auto height = [&symbols](Expr expr) { return symbols.code().nodes[expr].height; };
  function.height =
      std::max(height(function.argument), height(std::ranges::max(function.y, {}, height)));
  symbols.code().functions.push_back(std::move(function));
  return static_cast<std::uint32_t>(symbols.code().functions.size() - 1);
}

std::uint32_t define_table(const Statement& statement, std::uint32_t index, Symbols& symbols) {
  Code& code = symbols.code();
  ExpressionParser parser(symbols);
  const Field subject = statement.operand(0);
  const bool of_rates = statement.verb() == Verb::table && subject.text == "RT";
  const Field interval = statement.operand(4);
  if (of_rates && interval.empty())
    throw Fault{subject, "a table of rates (RT) needs its interval of time as operand E"};
  if (!of_rates && !interval.empty())
    throw Fault{interval, "only a table of rates (RT) takes operand E"};
  TableLayout table;
  table.first_limit = parser.constant(statement.operand(1));
  table.width = parser.constant(statement.operand(2));
  if (table.width <= 0) throw Fault{statement.operand(2), "the width of a class must be above 0"};
  const Field count = statement.operand(3);
  const bool weighted = count.text.starts_with('W') && is_digits(count.text.substr(1));
  const double classes = parser.constant(count.part(weighted ? 1 : 0));
  table.classes_before =
      code.tables.empty() ? 0 : code.tables.back().classes_before + code.tables.back().classes;
  if (classes < 1 || classes > static_cast<double>(max_table_classes - table.classes_before)) {
    throw Fault{statement.operand(3),
                "a table needs at least 1 class, and the limit for all tables together is " +
                    std::to_string(max_table_classes)};
  }
  table.classes = static_cast<std::size_t>(classes);
  if (of_rates) {
    table.interval = parser.constant(interval);
    if (table.interval <= 0) throw Fault{interval, "the interval must be above 0"};
  } else if (statement.verb() == Verb::table) {
    const bool gaps = subject.text == "IA";
    table.of_differences = gaps || subject.text.ends_with('-');
    table.argument =
        gaps ? parser.attribute(*find_attribute("AC1"), {}, subject)
             : parser.value(subject.part(0, subject.text.size() - (table.of_differences ? 1 : 0)));
  } else {
    const Ref queue = parser.entity(Kind::queue, subject);
    if (queue.index == none) throw Fault{subject, "a QTABLE needs a queue's name or number"};
    code.entities[at(Kind::queue)][queue.index].qtables.push_back(index);
  }
  code.tables.push_back(table);
  return static_cast<std::uint32_t>(code.tables.size() - 1);
}

Expr define_variable(const Statement& statement, Symbols& symbols) {
  ExpressionParser parser(symbols);
  const Field text = statement.operand(0);
  if (statement.verb() == Verb::bvariable) {
    const Expr value = parser.value(text, Names::entities, Arithmetic::boolean);
    return parser.binary(Operation::not_equal, value, symbols.constant(0, true), text);
  }
  const bool cut = statement.verb() == Verb::variable && symbols.code().dialect == Dialect::h;
  const Expr value =
      parser.value(text, Names::entities, cut ? Arithmetic::whole : Arithmetic::real);
  if (statement.verb() == Verb::variable &&
      (!symbols.code().nodes[value].whole || text.text.find('/') != text.text.npos)) {
    symbols.mentions.note_cut(text);
  }
  return cut ? parser.truncated(value, text) : value;
}

}  // namespace

Ref labelled_entity(Kind kind, const Statement& statement, Symbols& symbols) {
  const Field& label = statement.label;
  if (label.empty()) {
    throw Fault{statement.word,
                std::string(statement.info->name) + " needs a label: the name that it defines"};
  }
  return is_name(label.text)
             ? symbols.entity(kind, label)
             : symbols.entity(kind, ExpressionParser(symbols).constant(label), label);
}

void compile_definition(const Statement& statement, Symbols& symbols) {
  const Verb verb = statement.verb();
  const Kind kind = verb == Verb::function                        ? Kind::function
                    : verb == Verb::table || verb == Verb::qtable ? Kind::table
                    : verb == Verb::bvariable                     ? Kind::bvariable
                                                                  : Kind::variable;
  const std::uint32_t index = labelled_entity(kind, statement, symbols).index;
  if (symbols.code().entity(kind, index).definition != none) {
    throw Fault{statement.label, name_of(kind) + " " + statement.label.str() + " is defined twice"};
  }
  const std::uint32_t definition = kind == Kind::function ? define_function(statement, symbols)
                                   : kind == Kind::table  ? define_table(statement, index, symbols)
                                                          : define_variable(statement, symbols);
  symbols.code().entities[at(kind)][index].definition = definition;
}

}  // namespace tidewarp::gpss::detail
