#include "tools/app/io/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <limits>

#include "tidewarp/app/detail/text.hpp"
#include "tidewarp/app/parameters.hpp"
#include "tools/app/io/csv.hpp"
#include "tools/app/report/emulation_costs.hpp"

namespace tidewarp::program {
namespace {

[[noreturn]] void refuse_value(std::string_view option, std::string_view wanted,
                               std::string_view text) {
  throw app::InputError(fmt::format("{} needs {}, not '{}'", option, wanted, text));
}

}  // namespace

std::uint64_t whole_value(std::string_view option, std::string_view text, std::uint64_t least,
                          std::uint64_t most) {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc{} || end != text.end() || value < least || value > most) {
    refuse_value(option, fmt::format("a whole number from {} to {}", least, most), text);
  }
  return value;
}

std::pair<std::uint64_t, std::uint64_t> range_value(std::string_view option, std::string_view text,
                                                    std::uint64_t most) {
  const std::size_t dash = text.find('-', 1);
  const std::uint64_t first = whole_value(option, text.substr(0, dash), 0, most);
  if (dash == std::string_view::npos) return {first, first};
  return {first, whole_value(option, text.substr(dash + 1), first, most)};
}

Time time_value(std::string_view option, std::string_view text) {
  if (text == "inf") return never;
  const std::optional<double> value = as_number(text);
  if (!value || *value < 0) refuse_value(option, "a time of 0 or more, or 'inf'", text);
  return *value;
}

std::size_t size_value(std::string_view option, std::string_view text) {
  std::string digits;
  for (const char c : text)
    digits += static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  if (digits.ends_with('B')) digits.resize(digits.size() - (digits.ends_with("IB") ? 2 : 1));
  int exponent = 0;
  if (const std::size_t unit = std::string_view("KMGT").find(digits.empty() ? ' ' : digits.back());
      unit != std::string_view::npos) {
    exponent = 10 * static_cast<int>(unit + 1);
    digits.pop_back();
  }
  const double bytes = std::ldexp(as_number(digits).value_or(0), exponent);
  if (bytes < 1024 || bytes > 0x1p50) {
    refuse_value(option, "a size from 1K to 1024T, such as 256M", text);
  }
  return static_cast<std::size_t>(bytes);
}

std::size_t choice_value(std::string_view option, std::string_view text,
                         const std::vector<std::string>& choices) {
  const auto found = std::ranges::find(choices, text);
  if (found == choices.end())
    throw app::InputError(app::detail::unknown_name(option, text, choices));
  return static_cast<std::size_t>(found - choices.begin());
}

std::pair<std::string, std::string> assignment_value(std::string_view option,
                                                     std::string_view text) {
  const std::size_t sign = text.find('=');
  if (sign == 0 || sign == std::string_view::npos) refuse_value(option, "NAME=VALUE", text);
  return {std::string(text.substr(0, sign)), std::string(text.substr(sign + 1))};
}

std::vector<std::string> list_value(std::string_view option, std::string_view text) {
  std::vector<std::string> values(1);
  bool bracketed = false;
  for (const char c : text) {
    if (c == '[' || c == ']') bracketed = c == '[';
    if (c == ',' && !bracketed) {
      values.emplace_back();
    } else if (c != ' ' || !values.back().empty()) {
      values.back() += c;
    }
  }
  if (bracketed || std::ranges::count(values, "") > 0) {
    refuse_value(option, "values with commas between them", text);
  }
  return values;
}

void emulation_value(std::string_view option, std::string_view text, Emulation& emulation) {
  std::vector<std::string> names;
  for (const auto& cost : emulation_costs) names.emplace_back(cost.first);
  names.insert(names.end(), {"socket_cores", "ranks", "seed"});
  for (const std::string& item : list_value(option, text)) {
    const auto [name, typed] = assignment_value(option, item);
    const std::size_t chosen = choice_value(fmt::format("{} name", option), name, names);
    const std::string place = fmt::format("{} {}", option, name);
    if (name == "seed") {
      emulation.seed = whole_value(place, typed, 0, std::numeric_limits<std::uint64_t>::max());
      continue;
    }
    if (name == "socket_cores" || name == "ranks") {
      (name == "ranks" ? emulation.ranks : emulation.socket_cores) =
          static_cast<unsigned>(whole_value(place, typed, 1, max_threads));
      continue;
    }
    const std::optional<double> value = as_number(typed);
    const double most = name == "jitter" || name == "socket_factor" ? 1e6 : 1e12;
    if (!value || *value < 0 || *value > most) {
      refuse_value(place, fmt::format("a number from 0 to {}", most), typed);
    }
    emulation.*emulation_costs[chosen].second = *value;
  }
}

}  // namespace tidewarp::program
