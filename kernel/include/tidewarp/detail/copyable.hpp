#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>

// A standard container claims to be copyable whatever it holds, and so does a struct that holds the
// container. These look inside, as far as C++ lets them: a class with private members is opaque.

namespace tidewarp::detail {

/// Whether it holds a container of something that cannot be copied.
template <class T, int Depth>
consteval bool hides_uncopyable();

template <class T>
struct Parts {
  using type = std::tuple<>;
};
template <template <class...> class Container, class... Arguments>
  requires(
      std::is_same_v<Arguments, std::allocator<typename Container<Arguments...>::value_type>> ||
      ...)
struct Parts<Container<Arguments...>> {
  using type = std::tuple<typename Container<Arguments...>::value_type>;
};
template <template <class...> class Adaptor, class Value, class Container, class... Rest>
  requires std::is_same_v<Container, typename Adaptor<Value, Container, Rest...>::container_type>
struct Parts<Adaptor<Value, Container, Rest...>> {
  using type = std::tuple<Container>;
};
template <class T>
struct Parts<std::optional<T>> {
  using type = std::tuple<T>;
};
template <class T, std::size_t N>
struct Parts<std::array<T, N>> {
  using type = std::tuple<T>;
};
template <class First, class Second>
struct Parts<std::pair<First, Second>> {
  using type = std::tuple<First, Second>;
};
template <class... Elements>
struct Parts<std::tuple<Elements...>> {
  using type = std::tuple<Elements...>;
};
template <class... Alternatives>
struct Parts<std::variant<Alternatives...>> {
  using type = std::tuple<Alternatives...>;
};

/// Initializes any member, unless it is to `Check` them and that one cannot be copied.
template <bool Check, int Depth, std::size_t Position>
struct AnyMember {
  template <class Member>
    requires(!Check || !hides_uncopyable<Member, Depth>())
  operator Member() const;
  template <class Member>
    requires(Check && hides_uncopyable<Member, Depth>())
  operator Member() const = delete;
};

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
#pragma GCC diagnostic ignored "-Wmissing-braces"
template <class T, bool Check, int Depth, std::size_t... Positions>
consteval bool takes_members(std::index_sequence<Positions...> /*positions*/) {
  return requires { T{AnyMember<Check, Depth, Positions>{}...}; };
}
#pragma GCC diagnostic pop

/// Tries ever more members, up to 32, until there are no more.
template <class T, int Depth, std::size_t Count = 1, bool TookSome = false>
consteval bool members_are_copyable() {
  using Positions = std::make_index_sequence<Count>;
  constexpr bool takes = takes_members<T, false, 0>(Positions{});
  if constexpr (Count > 32 || (TookSome && !takes)) {
    return true;
  } else if constexpr (takes) {
    return takes_members<T, true, Depth>(Positions{}) &&
           members_are_copyable<T, Depth, Count + 1, true>();
  } else {
    return members_are_copyable<T, Depth, Count + 1, false>();
  }
}

template <class T, int Depth = 4>
consteval bool is_copyable() {
  if constexpr (!requires { sizeof(T); }) {
    return true;
  } else if constexpr (!std::is_copy_constructible_v<T>) {
    return false;
  } else {
    return !hides_uncopyable<T, Depth>();
  }
}

template <class T, int Depth>
consteval bool hides_uncopyable() {
  using Plain = std::remove_cv_t<T>;
  // NOLINTNEXTLINE(bugprone-sizeof-expression): it asks whether the type is complete.
  constexpr bool is_complete = requires { sizeof(Plain); };
  // NOLINTBEGIN(bugprone-branch-clone): each condition may be asked only if those before fail.
  if constexpr (Depth == 0 || !std::is_class_v<Plain> || !is_complete) {
    return false;
  } else if constexpr (std::tuple_size_v<typename Parts<Plain>::type> > 0) {
    return []<class... Each>(std::type_identity<std::tuple<Each...>>) {
      return !(is_copyable<Each, Depth>() && ...);
    }(std::type_identity<typename Parts<Plain>::type>{});
  } else if constexpr (!std::is_aggregate_v<Plain>) {
    return false;
  } else if constexpr (std::is_trivially_copyable_v<Plain>) {
    return false;
  } else {
    return !members_are_copyable<Plain, Depth - 1>();
  }
  // NOLINTEND(bugprone-branch-clone)
}

}  // namespace tidewarp::detail
