#pragma once

#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace tidewarp::app::detail {

/// The shortest text that reads back as `number`, with an exponent only if it is tiny or huge.
std::string number_text(double number);

template <class T>
std::string text_of(const T& value) {
  if constexpr (std::is_floating_point_v<T>) {
    return number_text(static_cast<double>(value));
  } else if constexpr (std::is_integral_v<T>) {
    return std::to_string(value);
  } else if constexpr (std::is_enum_v<T>) {
    return std::to_string(static_cast<std::underlying_type_t<T>>(value));
  } else {
    static_assert(std::is_constructible_v<std::string, const T&>,
                  "a traced value must be a number, an enum or text");
    return std::string(value);
  }
}

std::string lower_case(std::string_view text);

/// "unknown model 'chsc'; did you mean 'chcs'?", or the known names if none is near.
std::string unknown_name(std::string_view what, std::string_view name,
                         const std::vector<std::string>& known);

}  // namespace tidewarp::app::detail
