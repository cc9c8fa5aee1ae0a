#include "texts.hpp"

#include <algorithm>

#include "../read/encoding.hpp"

namespace tidewarp::gpss::detail {
namespace {

std::u32string characters_in(std::string_view text) {
  std::u32string characters;
  for (std::size_t at = 0; at < text.size();) characters += next_character(text, at);
  return characters;
}

std::u32string characters_of(Expr expr, Evaluator& evaluator) {
  const Code& code = evaluator.code();
  const Node& node = code.nodes[expr];
  if (node.operation == Operation::literal)
    return characters_in(code.texts[static_cast<std::size_t>(node.value)]);
  std::u32string text;
  if (node.operation == Operation::attribute) {
    const Ampervariable& variable = code.ampervariables[node.entity.index];
    const double* stored = &evaluator.stored(node.entity);
    for (std::size_t i = 1; i <= static_cast<std::size_t>(stored[0]); ++i)
      text += static_cast<char32_t>(stored[i]);
    if (variable.padded) text.resize(variable.characters, ' ');
    return text;
  }
  text = characters_of(node.left, evaluator);
  if (node.operation == Operation::joined) {
    text += characters_of(node.right, evaluator);
    if (text.size() > max_text_length)
      throw Failure("joined text is longer than the limit of 255 characters");
    return text;
  }
  const auto count =
      static_cast<std::size_t>(evaluator.amount(node.right, 0, "the operand of SSG"));
  if (node.operation == Operation::first) return text.substr(0, count);
  if (count == 0) throw Failure("SSG counts characters from 1");
  return text.substr(std::min(count - 1, text.size()));
}

}  // namespace

std::string text_of(Expr expr, Evaluator& evaluator) {
  std::string text;
  for (const char32_t character : characters_of(expr, evaluator)) append_utf8(text, character);
  return text;
}

double measure_texts(const Node& node, Evaluator& evaluator) {
  std::u32string left = characters_of(node.left, evaluator);
  if (node.operation == Operation::length) return static_cast<double>(left.size());
  std::u32string right = characters_of(node.right, evaluator);
  const std::size_t size = std::max(left.size(), right.size());
  left.resize(size, ' ');
  right.resize(size, ' ');
  return std::clamp(left.compare(right), -1, 1);
}

void store_text(const Ref& variable, std::string_view text, Evaluator& evaluator) {
  const std::size_t room = evaluator.code().ampervariables[variable.index].characters;
  const std::u32string characters = characters_in(text).substr(0, room);
  double* stored = &evaluator.written(variable);
  stored[0] = static_cast<double>(characters.size());
  std::ranges::copy(characters, stored + 1);
}

}  // namespace tidewarp::gpss::detail
