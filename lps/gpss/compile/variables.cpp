#include "variables.hpp"

#include <algorithm>
#include <string>

#include "../read/characters.hpp"
#include "expression_parser.hpp"

namespace tidewarp::gpss::detail {
namespace {

std::size_t dimension(const Field& text, Symbols& symbols) {
  const double size = ExpressionParser(symbols).constant(text);
  if (size < 1) throw Fault{text, "an array or a matrix needs at least one element"};
  return static_cast<std::size_t>(std::min(size, 1e9));
}

/// A name that EQU gives a number is the same matrix as that number.
std::string matrix_key(const Field& name, Symbols& symbols) {
  if (is_name(name.text) && !symbols.constants.contains(name.text)) return name.str();
  return show(ExpressionParser(symbols).constant(name));
}

}  // namespace

void declare_variables(const Statement& statement, Symbols& symbols) {
  Ampervariable pattern{.whole = statement.verb() == Verb::integer};
  if (statement.verb() == Verb::character) {
    const Field size = statement.word.part(statement.info->name.size() + 1);
    pattern.characters = is_digits(size.text) && size.text.size() < 4 ? std::stoul(size.str()) : 0;
    if (pattern.characters == 0 || pattern.characters > max_text_length) {
      throw Fault{statement.word, "give a size from 1 to 255, as in CHAR*8"};
    }
    pattern.padded = statement.info->name == "CHAR";
  }
  for (const Field& text : statement.operands) {
    const Field name = text.part(0, text.text.find('('));
    if (!name.text.starts_with('&') || !is_name(name.text.substr(1))) {
      throw Fault{text, "expected an ampervariable, such as &COUNT"};
    }
    Ampervariable variable = pattern;
    variable.is_array = name.text != text.text;
    variable.size = variable.stride() *
                    (variable.is_array ? dimension(text.part(name.text.size()), symbols) : 1);
    symbols.declare_ampervariable(name, variable);
  }
}

char matrix_type(std::string_view word) {
  return word.size() == 2 && word[0] == 'M' && is_one_of(word[1], "XHBL") ? word[1] : '\0';
}

void declare_matrix(const Statement& statement, Symbols& symbols) {
  const Field& name = statement.label;
  if (name.empty()) throw Fault{statement.word, "MATRIX needs a label: the name that it defines"};
  const Field word = statement.operand(0);
  const bool in_h = symbols.code().dialect == Dialect::h;
  const char type = word.empty() || !in_h   ? 'X'
                    : word.text.size() == 1 ? matrix_type("M" + word.str())
                                            : matrix_type(word.text);
  if (type == 0) throw Fault{word, "expected MX, MH, MB or ML, not " + word.quoted()};
  const std::string key = matrix_key(name, symbols);
  if (symbols.matrices.contains({key, type})) {
    throw Fault{name, "matrix " + name.str() + " is defined twice"};
  }
  const std::size_t columns = dimension(statement.operand(2), symbols);
  const Ampervariable matrix{.size = dimension(statement.operand(1), symbols) * columns,
                             .is_array = true,
                             .whole = in_h && type != 'L',
                             .columns = columns};
  const std::string prefix =
      find_matrix(name, 0, symbols) == none ? "" : std::string{'M', type, '$'};
  const std::uint32_t index = symbols.add_ampervariable(prefix + name.str(), name, matrix);
  symbols.matrices[{key, type}] = index;
}

std::uint32_t find_matrix(const Field& name, char type, Symbols& symbols) {
  const std::string key = matrix_key(name, symbols);
  for (const char tried : {'X', 'H', 'B', 'L'}) {
    const auto found = symbols.matrices.find({key, tried});
    if (found != symbols.matrices.end() && (type == 0 || type == tried)) return found->second;
  }
  return none;
}

std::uint32_t matrix_named(const Field& name, char type, Symbols& symbols) {
  const bool computed = !is_name(name.text) && !is_digits(name.text);
  const std::uint32_t index = computed ? none : find_matrix(name, type, symbols);
  if (index != none) return index;
  throw Fault{name, computed ? "a matrix must be given by its name or number"
                             : "matrix " + name.str() + " has no MATRIX statement" +
                                   (type == 0 || type == 'X' ? "" : std::string(" for M") + type)};
}

}  // namespace tidewarp::gpss::detail
