#pragma once

// A warning, by the means that tidewarp/detail/slips.hpp explains.

#pragma GCC system_header
# 7 "tidewarp/devs/detail/slips.hpp"

namespace tidewarp::devs::detail {

template <class Atomic>
[[deprecated(
    "this atomic's time_advance returns an integer type, whose infinity() is 0 and which cannot "
    "hold tidewarp::never; return tidewarp::Time")]]
constexpr void time_advance_is_an_integer() {}

template <class Atomic>
constexpr void warn_of_integer_advance() {
  time_advance_is_an_integer<Atomic>();
}

}  // namespace tidewarp::devs::detail
