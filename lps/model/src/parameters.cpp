#include "tidewarp/app/parameters.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

#include "tidewarp/app/detail/text.hpp"

namespace tidewarp::app {
namespace {

using detail::text_of;
using Kind = Parameter::Kind;
using Setting = decltype(Settings::Entry::value);

/// Numbers are read as doubles, and past this one a whole number might be rounded unseen.
double exact_bound(double bound) { return std::clamp(bound, 1 - 0x1p53, 0x1p53 - 1); }

template <class Number>
std::string list_text(const std::vector<Number>& numbers) {
  std::string list;
  for (const Number number : numbers) list += (list.empty() ? "" : ",") + text_of(number);
  return list;
}

bool same_word(const Parameter& parameter, std::string_view a, std::string_view b) {
  return parameter.any_case ? detail::lower_case(a) == detail::lower_case(b) : a == b;
}

std::string_view trimmed(std::string_view typed, std::string_view edge = " \t") {
  const std::size_t first = typed.find_first_not_of(edge);
  if (first == std::string_view::npos) return {};
  return typed.substr(first, typed.find_last_not_of(edge) - first + 1);
}

template <class Number>
Number parse_bounded(const Parameter& parameter, std::string_view typed) {
  constexpr bool whole = std::is_integral_v<Number>;
  std::string_view digits = trimmed(typed);
  if (digits.starts_with('+')) digits.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
  const bool huge = error == std::errc::result_out_of_range;
  if ((error != std::errc{} && !huge) || end != digits.end() || std::isnan(value) ||
      (whole && value != std::floor(value))) {
    throw InputError("parameter '" + parameter.name + "' needs a " + (whole ? "whole " : "") +
                     "number, not '" + text_of(typed) + "'");
  }
  if (huge || value < parameter.min || value > parameter.max) {
    throw InputError("parameter '" + parameter.name + "' must be from " + text_of(parameter.min) +
                     " to " + text_of(parameter.max) + ", not " + text_of(digits));
  }
  return static_cast<Number>(value);
}

template <class Number>
std::vector<Number> parse_bounded_list(const Parameter& parameter, std::string_view typed) {
  std::vector<Number> values;
  std::string_view rest = trimmed(typed, " \t[]");
  if (rest.empty()) return values;
  while (true) {
    const std::size_t comma = rest.find(',');
    values.push_back(parse_bounded<Number>(parameter, rest.substr(0, comma)));
    if (comma == std::string_view::npos) return values;
    rest.remove_prefix(comma + 1);
  }
}

Setting parse_setting(const Parameter& parameter, std::string_view typed) {
  switch (parameter.kind) {
    case Kind::integer:
      return parse_bounded<std::int64_t>(parameter, typed);
    case Kind::real:
      return parse_bounded<double>(parameter, typed);
    case Kind::integers:
      return parse_bounded_list<std::int64_t>(parameter, typed);
    case Kind::reals:
      return parse_bounded_list<double>(parameter, typed);
    case Kind::text:
      return std::string(typed);
    case Kind::choice:
      break;
  }
  for (const std::string& allowed : parameter.choices) {
    if (same_word(parameter, allowed, typed)) return allowed;
  }
  throw InputError(detail::unknown_name(parameter.name, typed, parameter.choices));
}

Setting default_of(const Parameter& parameter) {
  if (parameter.name.empty() || parameter.name.find('=') != std::string::npos) {
    throw std::logic_error("the model declares a parameter '" + parameter.name +
                           "', which --set NAME=VALUE could not name");
  }
  try {
    return parse_setting(parameter, parameter.default_value);
  } catch (const InputError& error) {
    throw std::logic_error(std::string("the model declares a bad default: ") + error.what());
  }
}

template <class T>
const T& read_as(const Settings::Entry& entry, const char* kind) {
  if (const T* value = std::get_if<T>(&entry.value)) return *value;
  throw std::logic_error("the model reads parameter '" + entry.name + "' as " + kind +
                         ", but declares it as another kind");
}

}  // namespace

Parameter integer(std::string name, std::int64_t usual, double min, double max, std::string help) {
  return {std::move(name),  Kind::integer,    text_of(usual),
          exact_bound(min), exact_bound(max), std::move(help)};
}

Parameter real(std::string name, double usual, double min, double max, std::string help) {
  return {std::move(name), Kind::real, text_of(usual), min, max, std::move(help)};
}

Parameter integers(std::string name, const std::vector<std::int64_t>& usual, double min, double max,
                   std::string help) {
  return {std::move(name),  Kind::integers,   list_text(usual),
          exact_bound(min), exact_bound(max), std::move(help)};
}

Parameter reals(std::string name, const std::vector<double>& usual, double min, double max,
                std::string help) {
  return {std::move(name), Kind::reals, list_text(usual), min, max, std::move(help)};
}

Parameter choice(std::string name, std::string usual, std::vector<std::string> choices,
                 std::string help) {
  return {std::move(name), Kind::choice,      std::move(usual), 0, 0,
          std::move(help), std::move(choices)};
}

Parameter text(std::string name, std::string usual, std::string help) {
  return {std::move(name), Kind::text, std::move(usual), 0, 0, std::move(help)};
}

Settings::Settings(const std::vector<Parameter>& parameters, const Assignments& assignments) {
  std::vector<std::string> names;
  std::set<std::string_view> declared;
  for (const Parameter& parameter : parameters) {
    if (!declared.insert(parameter.name).second) {
      throw std::logic_error("the model declares parameter '" + parameter.name + "' twice");
    }
    names.push_back(parameter.name);
    entries_.push_back({parameter.name, default_of(parameter), false});
  }
  for (const auto& [name, typed] : assignments) {
    std::size_t i = 0;
    while (i < parameters.size() && !same_word(parameters[i], parameters[i].name, name)) ++i;
    if (i == parameters.size()) throw InputError(detail::unknown_name("parameter", name, names));
    entries_[i] = {parameters[i].name, parse_setting(parameters[i], typed), true};
  }
}

const Settings::Entry& Settings::find(std::string_view name) const {
  for (const Entry& entry : entries_) {
    if (entry.name == name) return entry;
  }
  throw std::logic_error("the model reads parameter '" + text_of(name) +
                         "', but does not declare it");
}

std::int64_t Settings::integer(std::string_view name) const {
  return read_as<std::int64_t>(find(name), "an integer");
}

double Settings::real(std::string_view name) const { return read_as<double>(find(name), "a real"); }

const std::vector<std::int64_t>& Settings::integers(std::string_view name) const {
  return read_as<std::vector<std::int64_t>>(find(name), "integers");
}

const std::vector<double>& Settings::reals(std::string_view name) const {
  return read_as<std::vector<double>>(find(name), "reals");
}

const std::string& Settings::choice(std::string_view name) const {
  return read_as<std::string>(find(name), "a choice");
}

const std::string& Settings::text(std::string_view name) const {
  return read_as<std::string>(find(name), "text");
}

bool Settings::given(std::string_view name) const { return find(name).given; }

}  // namespace tidewarp::app
