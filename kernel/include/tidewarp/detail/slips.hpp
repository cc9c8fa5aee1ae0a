#pragma once

#include <concepts>
#include <type_traits>

// Warnings of code that compiles, and seldom does what was meant. A deprecation is the one warning
// that a library can give, and it names the types.

// Compilers are silent about an installed header. The line marker says that this is not one, and
// the pragma keeps -Wpedantic silent about the marker.
#pragma GCC system_header
# 13 "tidewarp/detail/slips.hpp"

namespace tidewarp {
class Context;
}

namespace tidewarp::detail {

template <class Lp, class Sent, class Taken>
[[deprecated(
    "this LP's handler takes a narrower type than was sent, so the value is cut; send the "
    "type that it takes")]]
constexpr void message_is_narrowed() {}

template <class Lp>
[[deprecated("this LP has Start, which the kernel never calls; it calls start")]]
constexpr void start_is_misspelt() {}

template <class Lp>
constexpr void warn_of_misspelt_start() {
  start_is_misspelt<Lp>();
}

/// Converts to a `T`, and to nothing else.
template <class T>
struct Exactly {
  template <std::same_as<T> Same>
  operator Same() const;
};

template <class Lp, class T>
concept TakesExactly = requires(Lp& lp, Context& context) { lp.handle(context, Exactly<T>{}); };

template <class From, class To>
inline constexpr bool loses_digits =
    // NOLINTNEXTLINE(misc-redundant-expression): the two types may be the same.
    std::is_floating_point_v<From> == std::is_floating_point_v<To> ? sizeof(To) < sizeof(From)
                                                                   : std::is_floating_point_v<From>;

template <class Lp, class Sent, class Taken, class... Others>
constexpr void warn_if_taken_as() {
  if constexpr (TakesExactly<Lp, Taken>) {
    if constexpr (loses_digits<Sent, Taken>) message_is_narrowed<Lp, Sent, Taken>();
  } else if constexpr (sizeof...(Others) > 0) {
    warn_if_taken_as<Lp, Sent, Others...>();
  }
}

template <class Lp, class Message>
constexpr void warn_of_narrowing() {
  if constexpr (std::is_arithmetic_v<Message>) {
    // An exact match first, then a promotion, and then the widest.
    warn_if_taken_as<Lp, Message, Message, decltype(+Message{}), long double, double, long long,
                     unsigned long long, long, unsigned long, float, int, unsigned, short,
                     unsigned short, char, signed char, unsigned char, bool>();
  }
}

}  // namespace tidewarp::detail
