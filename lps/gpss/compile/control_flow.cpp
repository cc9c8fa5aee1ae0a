#include "control_flow.hpp"

#include <string>
#include <utility>

#include "block_compiler.hpp"
#include "expression_parser.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t max_control_depth = 32;

}  // namespace

void ControlFlow::mark(const Field& label) {
  const auto [known, fresh] =
      labels_.try_emplace(label.text, static_cast<std::uint32_t>(code_.controls.size()));
  if (!fresh) known->second = none;
}

void ControlFlow::link(std::size_t exit, const Field& label) {
  links_.push_back({code_.controls.size() - 1, exit, label});
}

std::uint32_t ControlFlow::add_jump(const Statement& statement, Expr unless) {
  code_.controls.push_back(
      {.action = Control::Action::jump, .line = statement.word.line, .value = unless});
  return static_cast<std::uint32_t>(code_.controls.size() - 1);
}

void ControlFlow::land(std::uint32_t jump) {
  if (jump != none)
    code_.controls[jump].exits[0] = static_cast<std::uint32_t>(code_.controls.size());
}

ControlFlow::Open& ControlFlow::open(const Statement& statement) {
  if (open_.size() == max_control_depth) {
    source_.report(statement.word,
                   "DO and IF nest deeper than the limit of " + std::to_string(max_control_depth));
    source_.throw_errors();
  }
  return open_.emplace_back(Open{&statement});
}

ControlFlow::Open& ControlFlow::innermost(const Statement& statement, Verb opener) {
  if (!open_.empty() && open_.back().statement->verb() == opener) return open_.back();
  throw Fault{statement.word, std::string(statement.info->name) + " has no " +
                                  std::string(name_of(opener)) + " to belong to"};
}

/// A loop's last value and its step are worked out once, before it starts.
Expr ControlFlow::kept(Expr value, const Statement& statement) {
  if (code_.constant(value) != nullptr) return value;
  const Ref copy{Kind::ampervariable,
                 symbols_.add_ampervariable("a bound of DO", statement.word, {.hidden = true})};
  code_.controls.push_back({Control::Action::set, statement.word.line, copy, value});
  return ExpressionParser(symbols_).attribute({"", Attribute::value, copy.kind, false}, copy,
                                              statement.word);
}

void ControlFlow::open_loop(const Statement& statement) {
  Open& loop = open(statement);
  if (!check_operand_count(statement, source_)) return;
  ExpressionParser parser(symbols_);
  const Field& where = statement.word;
  const Assignment first = compile_assignment(statement.operand(0), symbols_);
  if (first.target.kind != Kind::ampervariable || first.target.number != none ||
      code_.nodes[first.value].text)
    throw Fault{statement.operand(0),
                "the index of DO must be a plain ampervariable, as in DO &I=1,10"};
  const Expr last = kept(parser.value(statement.operand(1)), statement);
  const Expr step = statement.operand(2).empty()
                        ? symbols_.constant(1, true)
                        : kept(parser.value(statement.operand(2)), statement);
  if (const double* by = code_.constant(step); by != nullptr) {
    if (*by == 0) throw Fault{statement.operand(2), "with a step of 0 the loop would never end"};
    const double* from = code_.constant(first.value);
    const double* to = code_.constant(last);
    if (from != nullptr && to != nullptr && (*to - *from) / *by > max_control_steps) {
      throw Fault{statement.operand(1), "this loop has more turns than the limit of " +
                                            std::to_string(max_control_steps) +
                                            " control statements"};
    }
  }
  const Expr index = parser.attribute({"", Attribute::value, Kind::ampervariable, first.whole},
                                      first.target, where);
  loop.step = {Control::Action::set, where.line, first.target, first.value, first.whole};
  code_.controls.push_back(loop.step);
  loop.step.value = parser.binary(Operation::add, index, step, where);
  const Expr ahead = parser.binary(
      Operation::multiply, parser.binary(Operation::subtract, last, index, where), step, where);
  loop.test = add_jump(
      statement, parser.binary(Operation::greater_equal, ahead, symbols_.constant(0, true), where));
}

void ControlFlow::compile(const Statement& statement) {
  const Verb verb = statement.verb();
  if (verb == Verb::do_) return open_loop(statement);
  if (verb == Verb::goto_) {
    if (!check_operand_count(statement, source_)) return;
    add_jump(statement, none);
    return link(0, statement.operand(0));
  }
  Open& part = verb == Verb::if_
                   ? open(statement)
                   : innermost(statement, verb == Verb::enddo ? Verb::do_ : Verb::if_);
  if (verb == Verb::enddo) {
    code_.controls.push_back(part.step);
    const std::uint32_t back = add_jump(statement, none);
    code_.controls[back].exits[0] = part.test;
  } else if (verb == Verb::else_ || verb == Verb::elseif) {
    if (part.test == none && !source_.has_errors())
      throw Fault{statement.word, "only ENDIF may follow the ELSE of an IF"};
    part.to_end.push_back(add_jump(statement, none));
  }
  land(std::exchange(part.test, none));
  if (verb == Verb::enddo || verb == Verb::endif) {
    for (const std::uint32_t jump : part.to_end) land(jump);
    open_.pop_back();
  } else if (verb != Verb::else_ && check_operand_count(statement, source_)) {
    part.test = add_jump(statement,
                         ExpressionParser(symbols_).value(statement.operand(0), Names::entities));
  }
}

void ControlFlow::finish() {
  for (const Open& part : open_) {
    const std::string verb(part.statement->info->name);
    source_.report(part.statement->word, "this " + verb + " has no END" + verb);
  }
  for (const Link& link : links_) {
    const auto found = labels_.find(link.label.text);
    if (found != labels_.end() && found->second != none) {
      code_.controls[link.control].exits[link.exit] = found->second;
    } else if (!symbols_.broken.contains(link.label.text)) {
      source_.report(link.label, (found == labels_.end() ? "no control statement has the label "
                                                         : "two statements have the label ") +
                                     link.label.quoted());
    }
  }
}

}  // namespace tidewarp::gpss::detail
