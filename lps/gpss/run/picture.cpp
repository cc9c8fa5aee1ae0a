#include "picture.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "../compile/expression.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t max_picture_bytes = std::size_t{16} << 20;

std::string with_decimals(double value, std::size_t places) {
  std::array<char, 400> text{};  // 309 digits, and the decimals
  const int precision = static_cast<int>(std::min<std::size_t>(places, 60));
  // An exact half goes away from zero, where to_chars would take the even digit.
  const double scaled = std::ldexp(value, precision + 1);
  if (std::abs(scaled) < 1e12 && std::abs(std::fmod(scaled, 2)) == 1)
    value = std::nextafter(value, 2 * value);
  char* first = text.data();
  const std::string digits(
      first,
      std::to_chars(first, first + text.size(), value, std::chars_format::fixed, precision).ptr);
  return digits.substr(
      digits.starts_with('-') && digits.find_first_not_of("-0.") == digits.npos ? 1 : 0);
}

/// Numbers are flush right, and text flush left.
std::string fill_field(std::string_view field, const Datum& datum) {
  const std::string* words = std::get_if<std::string>(&datum);
  const std::size_t point = field.find('.');
  const std::string text = words != nullptr
                               ? *words
                               : with_decimals(std::get<double>(datum),
                                               point == field.npos ? 0 : field.size() - point - 1);
  const auto width = static_cast<std::size_t>(
      std::ranges::count_if(text, [](char c) { return (c & 0xC0) != 0x80; }));
  const std::string gap(field.size() - std::min(width, field.size()), ' ');
  return words != nullptr ? text + gap : gap + text;
}

}  // namespace

std::string fill_picture(std::string_view picture, const std::vector<Datum>& data) {
  if (!data.empty() && picture.find('*') == picture.npos)
    throw Failure("the picture has no field, such as ***.**, for the values");
  std::string text;
  auto next = data.begin();
  do {
    std::string_view rest = picture;
    for (std::size_t start = rest.find('*'); start != rest.npos && next != data.end();
         start = rest.find('*')) {
      std::size_t end = std::min(rest.find_first_not_of('*', start), rest.size());
      if (rest.substr(end).starts_with(".*"))
        end = std::min(rest.find_first_not_of('*', end + 1), rest.size());
      text.append(rest.substr(0, start))
          .append(fill_field(rest.substr(start, end - start), *next++));
      rest.remove_prefix(end);
    }
    text += rest;
    if (text.size() > max_picture_bytes)
      throw Failure("one statement writes more than the limit of 16 MiB");
  } while (next != data.end());
  return text;
}

std::optional<std::string_view> WordReader::word() {
  constexpr std::string_view separators = " \t\n,";
  position_ = std::min(text_.find_first_not_of(separators, position_), text_.size());
  if (position_ == text_.size()) return std::nullopt;
  const std::string_view rest = text_.substr(position_);
  if (rest.front() == '\'' || rest.front() == '"') {
    const std::size_t closing = rest.substr(0, rest.find('\n')).find(rest.front(), 1);
    if (closing != rest.npos) {
      position_ += closing + 1;
      return rest.substr(1, closing - 1);
    }
  }
  const std::string_view found = rest.substr(0, rest.find_first_of(separators));
  position_ += found.size();
  return found;
}

std::optional<std::string_view> WordReader::line() {
  if (position_ >= text_.size()) return std::nullopt;
  const std::string_view found = text_.substr(position_, text_.find('\n', position_) - position_);
  position_ += found.size() + 1;
  return found;
}

std::size_t WordReader::line_number() const {
  return 1 + static_cast<std::size_t>(std::ranges::count(text_.substr(0, position_), '\n'));
}

}  // namespace tidewarp::gpss::detail
