#include "expression.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace tidewarp::gpss::detail {
namespace {

constexpr auto attribute_table = [] {
  using enum Attribute;
  return std::to_array<AttributeInfo>({
      {"AC1", clock, Kind::nothing, false},
      {"C1", relative_clock, Kind::nothing, false},
      {"TG1", termination_count, Kind::nothing, true},
      {"M1", transit_time, Kind::nothing, false},
      {"PR", priority, Kind::nothing, true},
      {"XN1", transaction, Kind::nothing, true},
      {"XID1", transaction, Kind::nothing, true},
      {"A1", family, Kind::nothing, true},
      {"AN1", family_size, Kind::nothing, true},
      {"P", value, Kind::parameter, true},
      {"PB", value, Kind::parameter, true},
      {"PH", value, Kind::parameter, true},
      {"PF", value, Kind::parameter, true},
      {"PL", value, Kind::parameter, false},
      {"MP", since_mark, Kind::parameter, false},
      {"MPB", since_mark, Kind::parameter, false},
      {"MPH", since_mark, Kind::parameter, false},
      {"MPF", since_mark, Kind::parameter, false},
      {"MPL", since_mark, Kind::parameter, false},
      {"X", value, Kind::savevalue, true},
      {"XB", value, Kind::savevalue, true},
      {"XH", value, Kind::savevalue, true},
      {"XF", value, Kind::savevalue, true},
      {"XL", value, Kind::savevalue, false},
      {"LS", value, Kind::logic_switch, true},
      {"LR", is_zero, Kind::logic_switch, true},
      {"LC", is_zero, Kind::logic_switch, true},
      {"FN", value, Kind::function, false},
      {"V", value, Kind::variable, false},
      {"BV", value, Kind::bvariable, true},
      {"N", entries, Kind::block, true},
      {"W", contents, Kind::block, true},
      {"MB", match, Kind::block, true},
      {"F", contents, Kind::facility, true},
      {"FU", busy, Kind::facility, true},
      {"FNU", idle, Kind::facility, true},
      {"FS", idle, Kind::facility, true},
      {"FNS", busy, Kind::facility, true},
      {"FC", entries, Kind::facility, true},
      {"FR", utilization, Kind::facility, false},
      {"FT", average_time, Kind::facility, false},
      {"FI", interrupted, Kind::facility, true},
      {"FNI", not_interrupted, Kind::facility, true},
      {"FV", available, Kind::facility, true},
      {"FNV", unavailable, Kind::facility, true},
      {"S", contents, Kind::storage, true},
      {"R", room, Kind::storage, true},
      {"SA", average_contents, Kind::storage, false},
      {"SC", entries, Kind::storage, true},
      {"SM", maximum, Kind::storage, true},
      {"SR", utilization, Kind::storage, false},
      {"ST", average_time, Kind::storage, false},
      {"SE", idle, Kind::storage, true},
      {"SNE", busy, Kind::storage, true},
      {"SF", full, Kind::storage, true},
      {"SNF", not_full, Kind::storage, true},
      {"SV", available, Kind::storage, true},
      {"SNV", unavailable, Kind::storage, true},
      {"Q", contents, Kind::queue, true},
      {"QA", average_contents, Kind::queue, false},
      {"QC", entries, Kind::queue, true},
      {"QM", maximum, Kind::queue, true},
      {"QT", average_time, Kind::queue, false},
      {"QX", average_nonzero_time, Kind::queue, false},
      {"QZ", zero_entries, Kind::queue, true},
      {"CH", contents, Kind::chain, true},
      {"CA", average_contents, Kind::chain, false},
      {"CC", entries, Kind::chain, true},
      {"CM", maximum, Kind::chain, true},
      {"CT", average_time, Kind::chain, false},
      {"TB", mean, Kind::table, false},
      {"TC", entries, Kind::table, true},
      {"TD", deviation, Kind::table, false},
      {"G", entries, Kind::group, true},
      {"GT", contents, Kind::group, true},
      {"GN", numbers, Kind::group, true},
  });
}();

double apply_unchecked(Operation operation, double left, double right) {
  using enum Operation;
  if (right == 0 && operation >= divide && operation <= remainder)
    throw Failure("division by zero");
  switch (operation) {
    case add:
      return left + right;
    case subtract:
      return left - right;
    case multiply:
      return left * right;
    case divide:
      return left / right;
    case quotient:
      return std::trunc(left / right);
    case remainder:
      return std::fmod(left, right);
    case power:
      return std::pow(left, right);
    case less:
      return left < right ? 1 : 0;
    case less_equal:
      return left <= right ? 1 : 0;
    case greater:
      return left > right ? 1 : 0;
    case greater_equal:
      return left >= right ? 1 : 0;
    case equal:
      return left == right ? 1 : 0;
    case not_equal:
      return left != right ? 1 : 0;
    case both:
      return left != 0 && right != 0 ? 1 : 0;
    case either:
      return left != 0 || right != 0 ? 1 : 0;
    default:
      throw std::logic_error("not an operator");
  }
}

}  // namespace

std::string name_of(Kind kind) {
  constexpr std::array<const char*, kind_count + 1> names{
      "facility",   "storage",          "queue",        "table",     "savevalue", "logic switch",
      "user chain", "variable",         "block",        "parameter", "group",     "function",
      "variable",   "Boolean variable", "random stream"};
  return names[at(kind)];
}

const AttributeInfo* find_attribute(std::string_view name) {
  const auto* found = std::ranges::find(attribute_table, name, &AttributeInfo::name);
  return found == attribute_table.end() ? nullptr : found;
}

bool is_unsupported_attribute(std::string_view word, bool in_h) {
  if (!in_h) return word == "Z1";
  constexpr auto of_h = std::to_array<std::string_view>(
      {"FRV", "FRU", "FPV", "FPU", "FUN", "FUT", "FUA", "SRV", "SRU", "SPV",     "SPU",    "SUN",
       "SUT", "SUA", "TBW", "TCW", "TDW", "NAC", "RNX", "SYM", "K",   "CURDATE", "CURTIME"});
  return std::ranges::count(of_h, word.substr(0, word.find_last_not_of("0123456789") + 1)) > 0;
}

const AttributeInfo* find_state_test(std::string_view name) {
  static constexpr AttributeInfo no_match{"NM", Attribute::no_match, Kind::block, true};
  if (name == "M") return find_attribute("MB");
  if (name == "NM") return &no_match;
  if (name == "U" || name == "NU" || name == "I" || name == "NI") {
    return find_attribute("F" + std::string(name));
  }
  constexpr std::array<std::string_view, 15> tests{"FU",  "FNU", "FS",  "FNS", "FV",
                                                   "FNV", "SE",  "SNE", "SF",  "SNF",
                                                   "SV",  "SNV", "LS",  "LR",  "LC"};
  return std::ranges::find(tests, name) == tests.end() ? nullptr : find_attribute(name);
}

double apply(Operation operation, double left, double right) {
  const double result = apply_unchecked(operation, left, right);
  if (!std::isfinite(result)) {
    throw Failure("arithmetic on " + show(left) + " and " + show(right) + " has no finite result");
  }
  return result;
}

std::string show(double value) {
  std::array<char, 32> text{};
  char* first = text.data();
  return {first,
          std::to_chars(first, first + text.size(), value, std::chars_format::general, 12).ptr};
}

std::int64_t entity_number(Kind kind, double value) {
  if (!(value >= 1 && value < max_entity_number + 1)) {
    throw Failure("there is no " + name_of(kind) + " " + show(value) + ": numbers go from 1 to " +
                  std::to_string(max_entity_number));
  }
  return static_cast<std::int64_t>(value);
}

}  // namespace tidewarp::gpss::detail
