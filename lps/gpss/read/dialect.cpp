#include "dialect.hpp"

#include <algorithm>
#include <cstdlib>
#include <initializer_list>
#include <map>
#include <string_view>

#include "characters.hpp"
#include "lines.hpp"

namespace tidewarp::gpss::detail {
namespace {

/// Each counts once, however often it is seen.
enum class Clue {
  h_form,
  simulate,
  h_spelling,
  short_verb,
  end,
  world_form,
  semicolon,
  fraction_kept,
  parenthesised,
  long_name,
  lower_case,
};

/// A form that the other system refuses outweighs all habits together.
constexpr int decisive = 100;
constexpr int clear_lead = 3;

bool occurs(std::string_view text, std::initializer_list<std::string_view> signs) {
  return std::ranges::any_of(signs, [text](std::string_view sign) {
    const std::size_t at = text.find(sign);
    return at != text.npos && (at == 0 || !(is_name_byte(text[at - 1]) || text[at - 1] == '$'));
  });
}

bool is_fraction(std::string_view text) {
  const std::size_t point = text.find('.');
  return point != text.npos && text.find_first_not_of("-0123456789.") == text.npos &&
         text.find_first_of("123456789", point) != text.npos;
}

/// PL, XH and 4PH.
bool is_type(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of("0123456789"), text.size()));
  return text.size() == 2 && is_one_of(text[0], "PX") && is_one_of(text[1], "BHFL");
}

class Scales {
 public:
  void weigh(const Statement& statement, const Source& source) {
    const Verb verb = statement.verb();
    if (is_only_in_h(verb) || (verb == Verb::storage && statement.label.empty()))
      for_h_[Clue::h_form] = decisive + clear_lead;
    if (is_only_in_world(verb)) for_world_[Clue::world_form] = decisive;
    if (statement.info->name == "SIMULATE" || statement.info->name == "REALLOCATE")
      for_h_[Clue::simulate] = 2;
    if (statement.info->name == "END") for_h_[Clue::end] = 1;
    const std::string_view word = statement.word.text;
    if (word != statement.info->name && statement.info->name.starts_with(word))
      for_h_[Clue::short_verb] = 2;
    if (source.as_written(statement.word) != word) for_world_[Clue::lower_case] = 1;
    if (statement.label.text.size() > 8 || statement.label.text.find('_') != word.npos)
      for_world_[Clue::long_name] = 1;
    if (!statement.info->operands.empty()) weigh_operands(statement);
  }

  void weigh_comments(Field text) {
    while (!text.empty()) {
      const Field line = take_line(text).trimmed();
      const Field code = code_of(line);
      if (line.part(code.text.size()).trimmed().text.starts_with(';'))
        for_world_[Clue::semicolon] = 3;
    }
  }

  /// GPSS/H runs nothing without SIMULATE, so an END by itself only raises a doubt.
  Guess verdict() const {
    const int h = total(for_h_);
    const int world = total(for_world_);
    const bool both = h >= decisive && world >= decisive;
    return {both || (h >= 2 && h >= world) ? Dialect::h : Dialect::world,
            !both && (h == 0 || std::abs(h - world) >= clear_lead)};
  }

 private:
  void weigh_operands(const Statement& statement) {
    const Verb verb = statement.verb();
    Field rest = statement.rest;
    if (verb == Verb::test) take_word(rest);
    const Field field = take_word(rest);
    const std::string_view text = field.text;
    if (text.find_first_of("'\"") == 0 || is_only_in_h(verb)) return;
    if (occurs(text, {"RVEXPO(", "RVNORM(", "RVTRI(", "FRN", "FN("}))
      for_h_[Clue::h_form] = decisive + clear_lead;
    if (occurs(text, {"EXPONENTIAL(", "UNIFORM(", "DUNIFORM(", "NORMAL(", "LOGNORMAL(", "POISSON(",
                      "TRIANGULAR(", "WEIBULL(", "GAMMA(", "BETA(", "BINOMIAL(", "GEOMETRIC(",
                      "PARETO(", "CATENATE(", "POLYCATENATE("}) ||
        text.find('#', 1) != text.npos) {
      for_world_[Clue::world_form] = decisive;
    }
    const std::vector<Field> operands = split(field, ",");
    const bool typed = operands.size() > 2 && is_type(operands.back().text);
    if (typed) for_h_[Clue::h_spelling] = 2;
    const bool stores = (verb == Verb::assign || verb == Verb::savevalue ||
                         (verb == Verb::initial && !text.starts_with("XL"))) &&
                        operands.size() == 2;
    if ((stores || verb == Verb::equ) && is_fraction(operands.back().text))
      for_world_[Clue::fraction_kept] = 1;
    for (const Field& operand : operands) {
      if (is_block(verb) && operand.text.starts_with('(') && operand.text.ends_with(')'))
        for_world_[Clue::parenthesised] = 1;
    }
  }

  static int total(const std::map<Clue, int>& weights) {
    int sum = 0;
    for (const auto& [clue, weight] : weights) sum += weight;
    return sum;
  }

  std::map<Clue, int> for_h_;
  std::map<Clue, int> for_world_;
};

}  // namespace

Guess guess_dialect(const std::vector<Statement>& statements, const Source& source) {
  if (source.saved_by_world()) return {};
  Scales scales;
  for (const Statement& statement : statements) scales.weigh(statement, source);
  scales.weigh_comments(source.text());
  return scales.verdict();
}

}  // namespace tidewarp::gpss::detail
