#include "operands.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <set>
#include <string_view>
#include <vector>

#include "characters.hpp"

namespace tidewarp::gpss::detail {
namespace {

using Labels = std::set<std::string_view>;

constexpr std::string_view operator_signs = "+-*/#@^\\<>=&|'!";
constexpr std::uint32_t usual_operand_column = 25;

bool takes_qualifier(Verb verb) {
  return verb == Verb::test || verb == Verb::gate || verb == Verb::logic || verb == Verb::select ||
         verb == Verb::count || verb == Verb::unlink || verb == Verb::remove ||
         verb == Verb::scan || verb == Verb::alter;
}

bool takes_bare_expression(Verb verb) {
  return verb == Verb::variable || verb == Verb::fvariable || verb == Verb::bvariable ||
         verb == Verb::equ || verb == Verb::let || verb == Verb::blet || verb == Verb::if_ ||
         verb == Verb::elseif || verb == Verb::do_;
}

/// Whether a word could not just as well open a comment.
bool looks_like_operand(std::string_view word, const Labels& labels) {
  if (word.find_first_of("$&") != word.npos || labels.contains(word)) return true;
  if (is_name(word)) {  // P1, XH12
    const std::size_t letters = word.find_first_of("0123456789");
    return letters <= 2 && is_digits(word.substr(letters));
  }
  if (word.find('(') != word.npos) return word.find(')') != word.npos || word.front() != '(';
  return word.find_first_of("0123456789") != word.npos &&
         word.find_first_not_of("0123456789.,+-*#/") == word.npos;
}

bool starts_with_logic_word(Field rest) {
  const std::string_view word = take_word(rest).text;
  return word == "AND" || word == "OR";
}

/// The length of the operand field. A blank ends it, except inside parentheses, beside a comma
/// and, in an expression, beside an operator.
std::size_t operand_length(const Field& rest, Verb verb, Dialect dialect) {
  const std::string_view text = rest.text;
  const bool expression = takes_bare_expression(verb);
  int depth = 0;
  bool after_logic_word = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    at = skip_quoted(text, at);
    depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
    if (!is_blank(text[at]) || depth > 0) continue;
    const std::size_t next = text.find_first_not_of(" \t", at);
    const char before = text[at - 1];
    const char after = text[next];
    const bool logic_word =
        (verb == Verb::bvariable || verb == Verb::if_ || verb == Verb::elseif) &&
        starts_with_logic_word(rest.part(next));
    // In GPSS/H a comment stands well apart, and may well open with a sign.
    const bool near = dialect == Dialect::world || next == at + 1;
    const bool after_text = before == '\'' && dialect == Dialect::h && !near;
    const bool goes_on =
        before == ',' || after == ',' || logic_word || after_logic_word ||
        (expression && ((is_one_of(before, operator_signs) && !after_text) || after == '=' ||
                        (near && is_one_of(after, operator_signs)))) ||
        (dialect == Dialect::world && after == '(' && is_letter(before) && next == at + 1 &&
         text.substr(next, text.find(')', next) - next).find(',') != text.npos);
    if (!goes_on) return at;
    after_logic_word = logic_word;
    at = next - 1;
  }
  return text.size();
}

/// GPSS/H takes all that starts after its operand column for a comment. A program that was never
/// held to that rule shows its own column, by the operands that it cannot do without.
std::uint32_t operand_column_of(const std::vector<Statement>& statements) {
  std::uint32_t column = usual_operand_column;
  std::uint32_t needed = 0;
  for (const Statement& statement : statements) {
    const std::string_view rest = statement.rest.text;
    const std::string_view roles = statement.info->operands;
    if (rest.empty() || roles.empty()) continue;
    if (statement.verb() == Verb::opercol)
      std::from_chars(rest.data(), rest.data() + rest.size(), column);
    if (is_letter(roles.front())) needed = std::max(needed, statement.rest.offset + 1);
  }
  return std::max(column, needed);
}

/// For verbs that need no operand: whether the first word after the verb opens a comment.
bool is_only_comment(const Statement& statement, Field rest, std::uint32_t operand_column,
                     const Labels& labels, Source& source) {
  const Verb verb = statement.verb();
  if (statement.info->operands.empty()) return true;
  const Field word = take_word(rest);
  const bool operand = looks_like_operand(word.text, labels);
  const bool far = word.offset >= operand_column &&
                   word.offset > statement.word.offset + statement.word.text.size() + 1;
  const bool optional = verb == Verb::clear || verb == Verb::reset || verb == Verb::terminate ||
                        verb == Verb::advance || verb == Verb::mark || verb == Verb::breset;
  if (far && optional) {
    if (operand && rest.empty()) {
      source.warn(word, word.quoted() + " starts after column " + std::to_string(operand_column) +
                            ", so GPSS/H takes it for a comment; move it left if it is an operand");
    }
    return true;
  }
  switch (verb) {
    case Verb::clear:
    case Verb::reset:
    case Verb::breset:
      return !operand && word.text != "OFF" && word.text != "ON";
    case Verb::terminate:
      return !operand && !rest.empty();
    case Verb::putpic:
    case Verb::bputpic:
      return !operand && word.text.find('=') == word.text.npos && (far || !rest.empty());
    default:
      return false;
  }
}

/// GPSS World also takes blanks between operands: TRANSFER 0.2 ACCEPT REJECT.
void read_spaced_operands(Statement& statement, Field rest, const Labels& labels) {
  if (rest.empty()) return;
  const char first = rest.text.front();
  Field after_sign = rest.part(1);
  if (is_one_of(first, "+-*/#@^") && looks_like_operand(take_word(after_sign).text, labels) &&
      after_sign.empty()) {
    throw Fault{rest, "an expression with blanks in it needs parentheses around it"};
  }
  std::vector<Field> more;
  while (!rest.empty()) {
    for (const Field& operand : split(take_word(rest), ",")) {
      if (!operand.empty() && !looks_like_operand(operand.text, labels)) return;
      more.push_back(operand);
    }
  }
  statement.operands.insert(statement.operands.end(), more.begin(), more.end());
}

void read_qualifier(Statement& statement, Field& rest) {
  Field after = rest;
  const Field word = take_word(after);
  constexpr std::array<std::string_view, 6> relations{"E", "NE", "L", "LE", "G", "GE"};
  const Verb verb = statement.verb();
  const bool on_group = verb == Verb::remove || verb == Verb::scan || verb == Verb::alter;
  const bool extreme = on_group && (word.text == "MIN" || word.text == "MAX");
  if ((verb == Verb::unlink || on_group) && !extreme &&
      std::ranges::find(relations, word.text) == relations.end()) {
    return;
  }
  statement.qualifier = word;
  rest = after;
}

void read_operands_of(Statement& statement, Dialect dialect, std::uint32_t operand_column,
                      const Labels& labels, Source& source) {
  Field rest = statement.rest;
  if (takes_qualifier(statement.verb())) read_qualifier(statement, rest);
  if (rest.empty() || is_only_comment(statement, rest, operand_column, labels, source)) return;
  const std::size_t length = operand_length(rest, statement.verb(), dialect);
  statement.operands = split(rest.part(0, length), ",");
  // Operand E of TABLE is GPSS/H's.
  const std::size_t most =
      statement.info->operands.size() - (statement.verb() == Verb::table ? 1 : 0);
  if (dialect == Dialect::world && statement.operands.size() < most) {
    read_spaced_operands(statement, rest.part(length).trimmed(), labels);
  }
  while (!statement.operands.empty() && statement.operands.back().empty()) {
    statement.operands.pop_back();
  }
  statement.rest = rest.part(0, length);
}

}  // namespace

Field operand_field(const Field& rest, Verb verb, Dialect dialect) {
  return rest.part(0, operand_length(rest, verb, dialect));
}

void read_operands(Listing& listing, Source& source) {
  Labels labels;
  for (const Statement& statement : listing.statements) {
    if (!statement.label.empty()) labels.insert(statement.label.text);
  }
  const std::uint32_t column =
      listing.dialect == Dialect::h ? operand_column_of(listing.statements) : max_file_bytes;
  for (Statement& statement : listing.statements) {
    source.attempt([&] { read_operands_of(statement, listing.dialect, column, labels, source); });
  }
}

}  // namespace tidewarp::gpss::detail
