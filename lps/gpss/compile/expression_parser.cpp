#include "expression_parser.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <utility>

#include "../read/characters.hpp"
#include "../read/encoding.hpp"
#include "../read/statements.hpp"
#include "library.hpp"
#include "text_functions.hpp"
#include "variables.hpp"

namespace tidewarp::gpss::detail {
namespace {

struct Infix {
  std::string_view sign;
  Operation operation;
  int precedence;
};

constexpr int power_precedence = 10;

// A sign comes before any shorter one that it starts with.
constexpr auto infix_table = [] {
  using enum Operation;
  return std::to_array<Infix>({
      {"||", joined, 7},
      {"|", either, 1},
      {"'OR'", either, 1},
      {"OR", either, 1},
      {"&", both, 2},
      {"'AND'", both, 2},
      {"AND", both, 2},
      {"==", equal, 5},
      {"=", equal, 5},
      {"'E'", equal, 5},
      {"!=", not_equal, 5},
      {"/=", not_equal, 5},
      {"<>", not_equal, 5},
      {"'NE'", not_equal, 5},
      {"<=", less_equal, 6},
      {"'LE'", less_equal, 6},
      {"<", less, 6},
      {"'L'", less, 6},
      {">=", greater_equal, 6},
      {"'GE'", greater_equal, 6},
      {">", greater, 6},
      {"'G'", greater, 6},
      {"+", add, 7},
      {"-", subtract, 7},
      {"@", remainder, 8},
      {"#", multiply, 9},
      {"*", multiply, 9},
      {"/", divide, 9},
      {"\\", quotient, 9},
      {"^", power, power_precedence},
  });
}();

std::optional<Infix> infix_at(std::string_view text, Dialect dialect, Arithmetic arithmetic) {
  for (Infix infix : infix_table) {
    if (!text.starts_with(infix.sign)) continue;
    if (dialect == Dialect::world) return infix;
    if (infix.operation == Operation::remainder) infix.precedence = 9;
    if (arithmetic == Arithmetic::boolean && infix.operation == Operation::add)
      infix.precedence = 3;
    if (arithmetic == Arithmetic::boolean && infix.sign == "*") infix.precedence = 4;
    return infix;
  }
  return std::nullopt;
}

Field take(Field& rest, std::size_t count) {
  const Field taken = rest.part(0, count);
  rest = rest.part(count);
  return taken;
}

Field take_name(Field& rest) {
  return take(rest, static_cast<std::size_t>(std::ranges::find_if_not(rest.text, is_name_byte) -
                                             rest.text.begin()));
}

/// What is inside the parentheses that `rest` starts with.
Field take_parenthesised(Field& rest) {
  std::size_t depth = 0;
  for (std::size_t at = 0; at < rest.text.size(); ++at) {
    at = skip_quoted(rest.text, at);
    if (rest.text[at] == '(' && ++depth > max_nesting) {
      throw Fault{rest, "parentheses nest deeper than the limit of " + std::to_string(max_nesting)};
    }
    if (rest.text[at] == ')' && --depth == 0) return take(rest, at + 1).part(1, at - 1).trimmed();
  }
  throw Fault{rest, "this parenthesis is never closed"};
}

[[noreturn]] void reject_character(const Field& rest, const char* expected) {
  if (rest.empty()) throw Fault{rest, std::string(expected) + " is missing here"};
  std::size_t length = 0;
  next_character(rest.text, length);
  throw Fault{rest, "expected " + std::string(expected) + ", not " + rest.part(0, length).quoted()};
}

/// The type letter of PH, XL and their like.
char type_of(const AttributeInfo& info) {
  const bool typed = info.kind == Kind::parameter || info.kind == Kind::savevalue;
  const std::size_t letters = info.attribute == Attribute::since_mark ? 2 : 1;
  return typed && info.name.size() > letters ? info.name.back() : '\0';
}

/// The letters of a word such as QA12, and the digits after them.
std::pair<std::string_view, Field> split_digits(const Field& word) {
  const std::size_t letters = word.text.find_last_not_of("0123456789") + 1;
  return {word.text.substr(0, letters), word.part(letters)};
}

/// Takes the PL or $PL off the front of `rest`, and gives its type letter.
char take_parameter_type(Field& rest) {
  Field after = rest.part(rest.text.starts_with('$') ? 1 : 0);
  const std::string_view word = take_name(after).text;
  if (word.size() != 2 || word[0] != 'P' || !is_one_of(word[1], "BHFL")) return '\0';
  rest = after;
  return word[1];
}

/// Whether a word such as P1 yields a number. Q1 or S2 in the place of an entity is just a name.
bool yields_entity_number(const Field& word) {
  const auto [letters, digits] = split_digits(word);
  const AttributeInfo* info = digits.empty() ? nullptr : find_attribute(letters);
  return (info != nullptr && info->attribute == Attribute::value &&
          info->kind != Kind::logic_switch) ||
         word.text == "PR" || word.text == "XN1" || word.text == "XID1";
}

/// Counts the levels of the parser's own recursion.
class Descent {
 public:
  Descent(unsigned& depth, const Field& where) : depth_(depth) {
    if (depth_ == max_nesting) {
      throw Fault{where,
                  "this expression nests deeper than the limit of " + std::to_string(max_nesting)};
    }
    ++depth_;
  }
  Descent(const Descent&) = delete;
  Descent& operator=(const Descent&) = delete;
  ~Descent() { --depth_; }

 private:
  unsigned& depth_;
};

}  // namespace

Expr ExpressionParser::value(const Field& text, Names names, Arithmetic arithmetic) {
  const Expr result = text_or_number(text, names, arithmetic);
  if (!code_.nodes[result].text) return result;
  throw Fault{text,
              code_.dialect == Dialect::h
                  ? "a number is needed here; text can be kept only in a CHAR or VCHAR variable"
                  : "a number is needed here; text can be kept only in a parameter or a savevalue, "
                    "and Value gives the number in it"};
}

Expr ExpressionParser::value_to_keep(const Field& text) {
  if (code_.dialect == Dialect::h) return value(text, Names::any);
  const Expr result = text_or_number(text, Names::any);
  if (code_.nodes[result].text) code_.keep_text();
  return result;
}

Expr ExpressionParser::text_value(const Field& text) {
  const Expr result = text_or_number(text);
  if (!code_.nodes[result].text)
    throw Fault{text, "text is needed here, such as 'WORDS' in quotes"};
  return result;
}

Expr ExpressionParser::text_or_number(const Field& text, Names names, Arithmetic arithmetic) {
  // Only a name that stands alone is kept as a name.
  Cursor cursor{text, names == Names::any && !is_name(text.text) ? Names::entities : names,
                arithmetic};
  const Expr result = expression(cursor, 0);
  if (!cursor.rest.empty()) reject_character(cursor.rest, "an operator");
  return result;
}

double ExpressionParser::constant(const Field& text) {
  const double* known = code_.constant(value(text));
  if (known == nullptr) throw Fault{text, text.quoted() + " must be a constant"};
  return *known;
}

Ref ExpressionParser::entity(Kind kind, const Field& text, char type) {
  const bool changes = symbols_.ampervariables.contains(text.text) && kind == Kind::block;
  if (is_name(text.text) && !changes &&
      (symbols_.labels.contains(text.text) || !yields_entity_number(text))) {
    return symbols_.entity(kind, text, type);
  }
  return reference(kind, value(text, Names::entities), text, type);
}

Ref ExpressionParser::reference(Kind kind, Expr number, const Field& where, char type) {
  if (const double* known = code_.constant(number))
    return symbols_.entity(kind, *known, where, type);
  return symbols_.computed_entity(kind, number, where);
}

Expr ExpressionParser::expression(Cursor& cursor, int least_precedence) {
  const Descent descent(depth_, cursor.rest);
  Expr left = operand(cursor);
  while (true) {
    cursor.rest = cursor.rest.trimmed();
    const auto infix = infix_at(cursor.rest.text, code_.dialect, cursor.arithmetic);
    if (!infix || infix->precedence < least_precedence) return left;
    const Field sign = take(cursor.rest, infix->sign.size());
    Expr right = expression(cursor, infix->precedence + 1);
    const bool numbers = !code_.nodes[left].text && !code_.nodes[right].text;
    if (numbers && infix->operation == Operation::remainder && code_.dialect == Dialect::world) {
      left = truncated(left, sign);
      right = truncated(right, sign);
    }
    if (infix->operation == Operation::divide && cursor.arithmetic != Arithmetic::real &&
        code_.nodes[left].whole && code_.nodes[right].whole) {
      symbols_.mentions.note_cut(sign);
    }
    const bool cut = code_.dialect == Dialect::h && infix->operation == Operation::divide &&
                     cursor.arithmetic != Arithmetic::real &&
                     (cursor.arithmetic == Arithmetic::whole ||
                      (code_.nodes[left].whole && code_.nodes[right].whole));
    left = binary(cut ? Operation::quotient : infix->operation, left, right, sign);
  }
}

Expr ExpressionParser::operand(Cursor& cursor) {
  Field& rest = cursor.rest = cursor.rest.trimmed();
  const Field start = rest;
  const char first = rest.empty() ? '\0' : rest.text.front();
  if (first == '(')
    return text_or_number(take_parenthesised(rest), cursor.names, cursor.arithmetic);
  if (first == '-' || first == '+' || first == '!' || rest.text.starts_with("'NOT'")) {
    take(rest, first == '\'' ? 5 : 1);
    const Expr inner = expression(cursor, power_precedence);
    const Operation operation = first == '-'   ? Operation::subtract
                                : first == '+' ? Operation::add
                                               : Operation::equal;
    return binary(operation, symbols_.constant(0, true), inner, start);
  }
  if (first == '\'' || first == '"') return literal(cursor);
  if (is_digit(first) || first == '.') return number(cursor);
  if (first == '&') return ampervariable(cursor);
  if (first == '*') return indirect(cursor);
  if (is_letter(first)) return named(cursor);
  reject_character(rest, "a value");
}

Expr ExpressionParser::number(Cursor& cursor) {
  const std::string_view text = cursor.rest.text;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::invalid_argument) reject_character(cursor.rest, "a value");
  const Field digits = take(cursor.rest, static_cast<std::size_t>(end - text.data()));
  if (error != std::errc{})
    throw Fault{digits, "the number " + digits.quoted() + " is out of range"};
  return symbols_.constant(value, is_digits(digits.text));
}

/// A quote inside is written twice.
Expr ExpressionParser::literal(Cursor& cursor) {
  const Field start = cursor.rest;
  const char quote = start.text.front();
  std::string text;
  while (true) {
    const std::size_t closing = cursor.rest.text.find(quote, 1);
    if (closing == start.text.npos) throw Fault{start, "this quote is never closed"};
    text += symbols_.source().as_written(take(cursor.rest, closing + 1).part(1, closing - 1));
    if (!cursor.rest.text.starts_with(quote) || cursor.rest.text.starts_with("'E'") ||
        cursor.rest.text.starts_with("'NE'")) {
      break;
    }
    text += quote;
  }
  code_.texts.push_back(std::move(text));
  return add({.operation = Operation::literal,
              .text = true,
              .value = static_cast<double>(code_.texts.size() - 1)},
             0, start);
}

Expr ExpressionParser::ampervariable(Cursor& cursor) {
  const Field start = cursor.rest;
  take(cursor.rest, 1);
  const Field name = start.part(0, 1 + take_name(cursor.rest).text.size());
  const auto found = symbols_.ampervariables.find(name.text);
  if (found == symbols_.ampervariables.end()) {
    throw Fault{name, name.quoted() + " is not declared by INTEGER or REAL, nor by CHAR or VCHAR"};
  }
  const Ampervariable variable = code_.ampervariables[found->second];
  Ref ref{Kind::ampervariable, found->second};
  if (cursor.rest.text.starts_with('(') != variable.is_array) {
    throw Fault{name,
                name.quoted() + (variable.is_array ? " needs a subscript" : " is not an array")};
  }
  if (variable.is_array) ref.number = value(take_parenthesised(cursor.rest), Names::entities);
  return attribute({"", Attribute::value, ref.kind, variable.whole}, ref, name);
}

/// *1, *NAME and *P$NAME all stand for the value of a parameter.
Expr ExpressionParser::indirect(Cursor& cursor) {
  const Descent descent(depth_, cursor.rest);
  const Field star = take(cursor.rest, 1);
  if (cursor.rest.text.starts_with('$')) take(cursor.rest, 1);
  Field after = cursor.rest;
  const Field word = take_name(after);
  if (word.empty()) throw Fault{star, "a parameter must follow '*'"};
  if (yields_entity_number(word) || after.text.starts_with('$') || after.text.starts_with('(')) {
    return operand(cursor);
  }
  cursor.rest = after;
  return attribute(*find_attribute("P"), entity(Kind::parameter, word), word);
}

Expr ExpressionParser::named(Cursor& cursor) {
  const Field word = take_name(cursor.rest);
  const bool applied = cursor.rest.text.starts_with('$') || cursor.rest.text.starts_with('(');
  if (!applied) {
    if (const auto found = symbols_.constants.find(word.text); found != symbols_.constants.end()) {
      return found->second;
    }
    if (const auto found = symbols_.ampervariables.find(word.text);
        found != symbols_.ampervariables.end()) {
      return attribute({"", Attribute::value, Kind::ampervariable, false},
                       {Kind::ampervariable, found->second}, word);
    }
  }
  const AttributeInfo* info = find_attribute(word.text);
  // M1 is a likely label, but where a value is wanted it is the transit time.
  if (info != nullptr && info->kind == Kind::nothing &&
      !(info->attribute == Attribute::family_size && symbols_.labels.contains(word.text))) {
    if (cursor.names == Names::any) symbols_.mentions.attribute_words.push_back(word);
    return attribute(*info, {}, word);
  }
  if (const auto result = matrix_element(cursor, word)) return *result;
  const auto block = symbols_.blocks.find(word.text);
  if (applied || block == symbols_.blocks.end() || cursor.names != Names::any ||
      yields_entity_number(word)) {
    if (const auto result = attribute_with_operand(cursor, word)) {
      if (is_digit(word.text.back())) symbols_.mentions.attribute_words.push_back(word);
      return *result;
    }
  }
  if (applied && is_unsupported_attribute(word.text, true))
    throw Fault{word, "the attribute " + word.str() + " is not supported"};
  if (cursor.rest.text.starts_with('$')) {
    const std::string twin = describe_look_alike(word.text);
    throw Fault{word, "unknown attribute " + word.quoted() + (twin.empty() ? "" : ": " + twin)};
  }
  if (cursor.rest.trimmed().text.starts_with('(')) {
    cursor.rest = cursor.rest.trimmed();
    return named_call(word, take_parenthesised(cursor.rest));
  }
  if (block != symbols_.blocks.end() && cursor.names != Names::refused) {
    return symbols_.constant(block->second + 1, true);
  }
  return symbols_.number_of(word, cursor.names);
}

/// MX$COST(1,2), MX3(1,2) and MX(COST,1,2). With no subscripts, MB is World's test for a match.
std::optional<Expr> ExpressionParser::matrix_element(Cursor& cursor, const Field& word) {
  auto [letters, name] = split_digits(word);
  const char type = matrix_type(letters);
  if (type == 0) return std::nullopt;
  Field rest = cursor.rest;
  if (name.empty() && rest.text.starts_with('$')) {
    take(rest, 1);
    name = take_name(rest);
  }
  std::vector<Field> parts;
  if (rest.text.starts_with('(')) parts = split(take_parenthesised(rest), ",");
  if (!name.empty()) parts.insert(parts.begin(), name);
  if (parts.size() != 3) {
    const bool bare = rest.text.size() == cursor.rest.text.size() && !rest.text.starts_with('*');
    const bool only_a_name = bare && (name.empty() || find_matrix(name, type, symbols_) == none);
    if (type == 'B' || only_a_name) return std::nullopt;
    throw Fault{word,
                "write an element of a matrix as " + std::string(letters) + "$NAME(ROW,COLUMN)"};
  }
  cursor.rest = rest;
  const std::uint32_t matrix = matrix_named(parts[0], type, symbols_);
  const Expr row = value(parts[1], Names::entities);
  return element(matrix, row, value(parts[2], Names::entities), word);
}

/// Q1, Q$LINE, Q(LINE), Q*1 and RN1.
std::optional<Expr> ExpressionParser::attribute_with_operand(Cursor& cursor, const Field& word) {
  auto [letters, operand] = split_digits(word);
  if (const std::size_t suffix = word.text.find_first_not_of("0123456789", 2);
      word.text.starts_with("MP") && suffix > 2 && suffix != word.text.npos) {  // MP1PL
    Field rest = word.part(suffix);
    if (const char type = take_parameter_type(rest); type != 0) {
      return attribute(*find_attribute("MP"),
                       entity(Kind::parameter, word.part(2, suffix - 2), type), word);
    }
  }
  const bool random = letters == "RN" || letters == "FRN";
  const AttributeInfo* info = find_attribute(letters);
  if (!random && (info == nullptr || info->kind == Kind::nothing)) return std::nullopt;
  if (letters == "G" && code_.dialect == Dialect::world) return std::nullopt;
  char type = random ? '\0' : type_of(*info);
  if (operand.empty()) {
    const char sign = cursor.rest.empty() ? '\0' : cursor.rest.text.front();
    if (sign == '*') {
      const Expr number = indirect(cursor);
      return random ? random_number(letters, number, word)
                    : attribute(*info, reference(info->kind, number, word, type), word);
    }
    if (sign == '$') {
      take(cursor.rest, 1);
      operand = take_name(cursor.rest);
      if (operand.empty()) reject_character(cursor.rest, "a name");
      if (!random && is_name(operand.text)) {
        if (letters == "MP") type = take_parameter_type(cursor.rest);
        return attribute(*info, symbols_.entity(info->kind, operand, type), word);
      }
    } else if (sign == '(') {
      operand = take_parenthesised(cursor.rest);
    } else {
      return std::nullopt;
    }
  }
  if (random) return random_number(letters, value(operand), word);
  if (letters == "MP") type = take_parameter_type(cursor.rest);
  return attribute(*info, entity(info->kind, operand, type), word);
}

/// LEN(TEXT), and SSG(TEXT,FROM) with or without a length.
Expr ExpressionParser::text_function(const Field& name, const std::vector<Field>& arguments) {
  const bool measures = name.text == "LEN";
  if (measures ? arguments.size() != 1 : arguments.size() != 2 && arguments.size() != 3)
    throw Fault{name, "write LEN(TEXT), or SSG(TEXT,FROM,LENGTH)"};
  Expr result = text_value(arguments[0]);
  if (measures)
    return add({.operation = Operation::length, .whole = true, .left = result}, height(result),
               name);
  for (std::size_t i = 1; i < arguments.size(); ++i) {
    const Expr count = value(arguments[i]);
    result = add({.operation = i == 1 ? Operation::from : Operation::first,
                  .text = true,
                  .left = result,
                  .right = count},
                 std::max(height(result), height(count)), name);
  }
  return result;
}

Expr ExpressionParser::named_call(const Field& name, const Field& arguments) {
  if (name.text == "LEN" || name.text == "SSG") return text_function(name, split(arguments, ","));
  if (code_.dialect == Dialect::world && TextFunctions::has(name.text)) {
    std::vector<Expr> given;
    for (const Field& text : split(arguments, ",")) given.push_back(text_or_number(text));
    return TextFunctions(symbols_).build(name, given);
  }
  const std::uint32_t function = find_library_function(name.text);
  if (function == none) {
    const std::string twin = describe_look_alike(name.text);
    throw Fault{name, !twin.empty() ? "unknown function " + name.quoted() + ": " + twin
                                    : "unknown function " + name.quoted() +
                                          "; PLUS procedures are not supported"};
  }
  const std::vector<Field> texts = split(arguments, ",");
  const LibraryFunction& known = library_function(function);
  if (texts.size() != known.arity) {
    throw Fault{name, name.str() + " takes " + std::to_string(known.arity) + " argument" +
                          (known.random ? "s, of which the first is the random stream" : "") +
                          ", not " + std::to_string(texts.size())};
  }
  std::vector<Expr> values;
  for (const Field& text : texts) {
    // People write the stream as RN1 as well as 1.
    const auto [letters, digits] = split_digits(text);
    const bool stream = known.random && values.empty() && letters == "RN" && !digits.empty();
    values.push_back(value(stream ? digits : text));
  }
  const bool own_numbers = code_.dialect == Dialect::h && code_.mode == Mode::exact;
  return call(own_numbers ? as_in_h(function) : function, values, name);
}

}  // namespace tidewarp::gpss::detail
