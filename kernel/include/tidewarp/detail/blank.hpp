#pragma once

#include <bit>
#include <cstddef>
#include <type_traits>
#include <utility>

#include "tidewarp/detail/aggregates.hpp"

// An object to load a message or an element into.

namespace tidewarp::detail {

template <class T>
consteval bool has_blank();
template <class T>
T blank();

template <class Whole, std::size_t Position>
struct BlankMember {
  template <class Part>
    requires(!std::is_same_v<Part, Whole> && has_blank<Part>())
  operator Part() const {
    return blank<Part>();
  }
  template <class Part>
    requires(!std::is_same_v<Part, Whole> && !has_blank<Part>())
  operator Part() const = delete;
};

template <class T>
concept MadeOfBytes = std::is_trivially_copyable_v<T> && std::is_copy_constructible_v<T>;

// NOLINTBEGIN(bugprone-branch-clone): each condition may be asked only if those before fail.
template <class T>
consteval bool has_blank() {
  if constexpr (std::is_array_v<T> || !std::is_destructible_v<T>) {
    return false;
  } else if constexpr (std::is_default_constructible_v<T> || MadeOfBytes<T>) {
    return true;
  } else if constexpr (count_members<T>() == unknown_members) {
    return false;
  } else {
    return []<std::size_t... Positions>(std::index_sequence<Positions...>) {
      return requires { T(BlankMember<T, Positions>{}...); };
    }(std::make_index_sequence<count_members<T>()>{});
  }
}
// NOLINTEND(bugprone-branch-clone)

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
template <class T>
T blank() {
  if constexpr (std::is_default_constructible_v<T>) {
    return T();
  } else if constexpr (MadeOfBytes<T>) {
    struct Zeros {
      unsigned char bytes[sizeof(T)];
    };
    return std::bit_cast<T>(Zeros{});
  } else {
    return []<std::size_t... Positions>(std::index_sequence<Positions...>) {
      return T(BlankMember<T, Positions>{}...);
    }(std::make_index_sequence<count_members<T>()>{});
  }
}
#pragma GCC diagnostic pop

}  // namespace tidewarp::detail
