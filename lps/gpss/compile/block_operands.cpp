#include "block_operands.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "../read/characters.hpp"

namespace tidewarp::gpss::detail {
namespace {

std::optional<Operation> relation_of(std::string_view word) {
  using Entry = std::pair<std::string_view, Operation>;
  constexpr std::array<Entry, 6> relations{{{"E", Operation::equal},
                                            {"NE", Operation::not_equal},
                                            {"L", Operation::less},
                                            {"LE", Operation::less_equal},
                                            {"G", Operation::greater},
                                            {"GE", Operation::greater_equal}}};
  const auto* found = std::ranges::find(relations, word, &Entry::first);
  return found == relations.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

void reject_word(const Field& word, const std::string& expected) {
  const std::string twin = describe_look_alike(word.text);
  throw Fault{word, "expected " + expected + (word.empty() ? "" : ", not " + word.quoted()) +
                        (twin.empty() ? "" : ": " + twin)};
}

char type_letter(std::string_view word, char prefix) {
  if (word.size() == 2 && word.front() == prefix) word.remove_prefix(1);
  return word.size() == 1 && is_one_of(word.front(), "BHFL") ? word.front() : '\0';
}

Ref BlockOperands::parameter(Field text) {
  const std::size_t size = text.text.size();
  char type = size > 2 ? type_letter(text.text.substr(size - 2), 'P') : '\0';
  const Field stem = text.part(0, size - 2);
  if (type != 0 && stem.text.ends_with('$') && stem.text != "P$") {
    text = stem.part(0, size - 3);
  } else if (type != 0 && is_digits(stem.text)) {
    text = stem;
  } else if (type != 0 && stem.text.starts_with('(') && stem.text.ends_with(')')) {
    text = stem.part(1, size - 4);
  } else {
    type = type_;
  }
  return parser_.entity(Kind::parameter, text, type);
}

Expr BlockOperands::block_number(const Field& text) {
  const bool relative =
      text.text == "*" || text.text.starts_with("*+") || text.text.starts_with("*-");
  const Ref block =
      relative ? symbols_.entity(
                     Kind::block,
                     index_ + 1 + (text.text == "*" ? 0 : parser_.constant(text.part(1))), text)
               : parser_.entity(Kind::block, text);
  return block.index == none ? block.number : symbols_.constant(block.index + 1, true);
}

bool BlockOperands::has_word(std::size_t i, std::initializer_list<std::string_view> words) const {
  if (text_[i].empty()) return false;
  if (std::ranges::find(words, text_[i].text) != words.end()) return true;
  reject_word(text_[i], std::string(*words.begin()));
}

void BlockOperands::check_parameter_counts(std::size_t first) const {
  for (std::size_t i = first; i < text_.size(); ++i) {
    const std::string_view text = text_[i].text;
    const std::string_view type =
        text.substr(std::min(text.find_first_not_of("0123456789"), text.size()));
    if (!type.empty() && type_letter(type, 'P') == 0)
      reject_word(text_[i], "a count of parameters, such as 4PH");
  }
}

Operation BlockOperands::relation() const {
  const auto found = relation_of(statement_.qualifier.text);
  if (!found) reject_word(statement_.qualifier, "E, NE, L, LE, G or GE");
  return *found;
}

Expr BlockOperands::function_value(const Field& text) {
  return parser_.attribute(*find_attribute("FN"), parser_.entity(Kind::function, text), text);
}

Expr BlockOperands::probability(const Field& text) {
  const bool dotted = text.text.size() > 1 && text.text.front() == '.' && !is_digit(text.text[1]);
  const Expr value = parser_.value(dotted ? text.part(1) : text);
  if (!dotted && !is_digits(text.text)) return value;
  return parser_.binary(Operation::divide, value, symbols_.constant(1000, true), text);
}

Expr BlockOperands::value_or_parameter(const Field& text) {
  const bool attribute = find_attribute(text.text) != nullptr;
  const bool typed = is_digit(text.text.front()) || text.text.starts_with('(');
  if (attribute || !(is_name(text.text) || (typed && !text.text.ends_with(')'))))
    return parser_.value(text);
  const Ref named = parameter(text);
  return named.index == none ? named.number : parser_.attribute(*find_attribute("P"), named, text);
}

}  // namespace tidewarp::gpss::detail
