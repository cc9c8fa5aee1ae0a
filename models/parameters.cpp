#include "models/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

namespace tidewarp::models {
namespace {

std::string folded(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return result;
}

bool same_word(const Parameter& parameter, std::string_view a, std::string_view b) {
  return parameter.any_case ? folded(a) == folded(b) : a == b;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t changed = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({changed, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

std::string_view trimmed(std::string_view text, std::string_view edge = " \t") {
  const std::size_t first = text.find_first_not_of(edge);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(edge) - first + 1);
}

template <class Number>
Number parse_bounded(const Parameter& parameter, std::string_view typed) {
  constexpr bool whole = std::is_integral_v<Number>;
  std::string_view text = trimmed(typed);
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  const bool huge = error == std::errc::result_out_of_range;
  if ((error != std::errc{} && !huge) || end != text.end() || std::isnan(value) ||
      (whole && value != std::floor(value))) {
    throw InputError(fmt::format("parameter '{}' needs a {}number, not '{}'", parameter.name,
                                 whole ? "whole " : "", typed));
  }
  if (huge || value < parameter.min || value > parameter.max) {
    throw InputError(fmt::format("parameter '{}' must be from {} to {}, not {}", parameter.name,
                                 parameter.min, parameter.max, text));
  }
  return static_cast<Number>(value);
}

template <class Number>
std::vector<Number> parse_bounded_list(const Parameter& parameter, std::string_view typed) {
  std::vector<Number> values;
  std::string_view text = trimmed(typed, " \t[]");
  if (text.empty()) return values;
  while (true) {
    const std::size_t comma = text.find(',');
    values.push_back(parse_bounded<Number>(parameter, text.substr(0, comma)));
    if (comma == std::string_view::npos) return values;
    text.remove_prefix(comma + 1);
  }
}

Settings::Value parse_setting(const Parameter& parameter, std::string_view text) {
  switch (parameter.kind) {
    case Parameter::Kind::integer:
      return parse_bounded<std::int64_t>(parameter, text);
    case Parameter::Kind::real:
      return parse_bounded<double>(parameter, text);
    case Parameter::Kind::integers:
      return parse_bounded_list<std::int64_t>(parameter, text);
    case Parameter::Kind::reals:
      return parse_bounded_list<double>(parameter, text);
    case Parameter::Kind::choice:
      break;
  }
  for (const std::string& choice : parameter.choices) {
    if (same_word(parameter, choice, text)) return choice;
  }
  throw InputError(unknown_name(parameter.name, text, parameter.choices));
}

}  // namespace

std::string unknown_name(std::string_view what, std::string_view name,
                         const std::vector<std::string>& known) {
  const std::string start = fmt::format("unknown {} '{}'", what, name);
  if (known.empty()) return start + "; there are none";
  const std::string typed = folded(name.substr(0, 64));
  const auto distance = [&](const std::string& other) {
    return edit_distance(typed, folded(other));
  };
  const std::string& nearest = *std::ranges::min_element(known, {}, distance);
  if (distance(nearest) <= std::max<std::size_t>(2, nearest.size() / 2)) {
    return fmt::format("{}; did you mean '{}'?", start, nearest);
  }
  return fmt::format("{}; choose from {}", start, fmt::join(known, ", "));
}

Settings::Settings(const std::vector<Parameter>& parameters, const Assignments& assignments) {
  std::vector<std::string> names;
  for (const Parameter& parameter : parameters) {
    names.push_back(parameter.name);
    entries_.push_back({parameter.name, parse_setting(parameter, parameter.default_value), false});
  }
  for (const auto& [name, text] : assignments) {
    std::size_t i = 0;
    while (i < parameters.size() && !same_word(parameters[i], parameters[i].name, name)) ++i;
    if (i == parameters.size()) throw InputError(unknown_name("parameter", name, names));
    entries_[i] = {parameters[i].name, parse_setting(parameters[i], text), true};
  }
}

const Settings::Entry& Settings::find(std::string_view name) const {
  for (const Entry& entry : entries_) {
    if (entry.name == name) return entry;
  }
  throw std::logic_error(fmt::format("the model declares no parameter '{}'", name));
}

std::int64_t Settings::integer(std::string_view name) const {
  return std::get<std::int64_t>(find(name).value);
}

double Settings::real(std::string_view name) const { return std::get<double>(find(name).value); }

const std::vector<std::int64_t>& Settings::integers(std::string_view name) const {
  return std::get<std::vector<std::int64_t>>(find(name).value);
}

const std::vector<double>& Settings::reals(std::string_view name) const {
  return std::get<std::vector<double>>(find(name).value);
}

const std::string& Settings::choice(std::string_view name) const {
  return std::get<std::string>(find(name).value);
}

bool Settings::given(std::string_view name) const { return find(name).given; }

}  // namespace tidewarp::models
