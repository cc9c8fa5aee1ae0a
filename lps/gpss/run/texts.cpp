#include "texts.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstddef>

#include "../read/encoding.hpp"

namespace tidewarp::gpss::detail {
namespace {

std::u32string characters_in(std::string_view text) {
  std::u32string characters;
  for (std::size_t at = 0; at < text.size();) characters += next_character(text, at);
  return characters;
}

constexpr std::u32string_view blanks_in_text = U" \t";

std::u32string word_in(const std::u32string& text, std::size_t number) {
  std::size_t end = 0;
  for (std::size_t seen = 1; seen <= number; ++seen) {
    const std::size_t start = text.find_first_not_of(blanks_in_text, end);
    if (start == text.npos) break;
    end = text.find_first_of(blanks_in_text, start);
    if (seen == number) return text.substr(start, end - start);
  }
  return {};
}

std::string spelling_of(Expr expr, Evaluator& evaluator) {
  const double kept = kept_value(expr, evaluator);
  const std::string* text = evaluator.texts().text_at(kept);
  return text != nullptr ? *text : show(kept + 0.0);  // the sum has no -0
}

std::u32string characters_of(Expr expr, Evaluator& evaluator) {
  const Code& code = evaluator.code();
  const Node& node = code.nodes[expr];
  if (node.operation == Operation::literal)
    return characters_in(code.texts[static_cast<std::size_t>(node.value)]);
  if (node.operation == Operation::spelled) return characters_in(spelling_of(node.left, evaluator));
  const bool in_h = code.dialect == Dialect::h;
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
    const std::size_t limit = in_h ? max_text_length : max_world_text_length;
    if (text.size() > limit)
      throw Failure("joined text is longer than the limit of " + std::to_string(limit) +
                    " characters");
    return text;
  }
  if (node.operation == Operation::trimmed) {
    text.erase(text.find_last_not_of(blanks_in_text) + 1);
    return text.erase(0, text.find_first_not_of(blanks_in_text));
  }
  const auto count = static_cast<std::size_t>(
      evaluator.amount(node.right, 0, in_h ? "the operand of SSG" : "the place in a text"));
  if (node.operation == Operation::first) return text.substr(0, count);
  if (node.operation == Operation::last)
    return text.substr(text.size() - std::min(count, text.size()));
  if (node.operation == Operation::word) return word_in(text, count);
  if (count == 0)
    throw Failure(std::string(in_h ? "SSG" : "Substring") + " counts characters from 1");
  return text.substr(std::min(count - 1, text.size()));
}

}  // namespace

std::string text_of(Expr expr, Evaluator& evaluator) {
  std::string text;
  for (const char32_t character : characters_of(expr, evaluator)) append_utf8(text, character);
  return text;
}

double kept_value(Expr expr, Evaluator& evaluator) {
  const Node& node = evaluator.code().nodes[expr];
  if (node.text) return evaluator.texts().handle_of(text_of(expr, evaluator));
  return may_keep_text(node) ? evaluator.held(node.entity) : evaluator.value(expr);
}

std::optional<double> leading_number(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
  return result.ec == std::errc{} && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

double measure_texts(const Node& node, Evaluator& evaluator) {
  if (node.operation == Operation::parsed)
    return leading_number(text_of(node.left, evaluator)).value_or(0);
  std::u32string left = characters_of(node.left, evaluator);
  if (node.operation == Operation::length) return static_cast<double>(left.size());
  std::u32string right = characters_of(node.right, evaluator);
  if (node.operation == Operation::place) {
    const std::size_t found = right.find(left);
    return found == right.npos ? 0 : static_cast<double>(found + 1);
  }
  if (node.value == 0) {
    const std::size_t size = std::max(left.size(), right.size());
    left.resize(size, ' ');
    right.resize(size, ' ');
  }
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
