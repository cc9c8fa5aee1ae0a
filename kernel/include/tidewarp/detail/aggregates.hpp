#pragma once

#include <cstddef>
#include <string_view>
#include <type_traits>
#include <utility>

// Finds the members of an aggregate. A structured binding of the wrong length does not compile, and
// this is asked of every model's types, so wherever the count is in doubt the answer is "unknown".

namespace tidewarp::detail {

inline constexpr std::size_t most_members = 64;
inline constexpr std::size_t unknown_members = ~std::size_t{0};

/// As the compiler spells it, and then the rest of a signature.
template <class T>
consteval std::string_view name_onwards() {
  const std::string_view signature = __PRETTY_FUNCTION__;
  return signature.substr(signature.find("T = ") + 4);
}

/// A binding cannot see into an anonymous struct, and GCC does not tell one from an unnamed type.
template <class T>
consteval bool is_unnamed_class() {
  if constexpr (std::is_class_v<T>) {
    const std::string_view name = name_onwards<T>();
    return name.find("<unnamed struct>;") != std::string_view::npos ||
           name.find("<unnamed class>;") != std::string_view::npos ||
           (name.ends_with(")]") && name.find(" at ") != std::string_view::npos);
  }
  return false;
}

/// What a stand-in may initialize, each with all before it.
enum class Reach { members, empty_bases, bases, unions };

template <class Part, class Whole>
consteval Reach reach_of() {
  if constexpr (std::is_union_v<Part> || is_unnamed_class<Part>()) {
    return Reach::unions;
  } else if constexpr (std::is_base_of_v<Part, Whole>) {
    return std::is_empty_v<Part> ? Reach::empty_bases : Reach::bases;
  } else {
    return Reach::members;
  }
}

template <class Whole, Reach Allowed, std::size_t Position = 0>
struct StandIn {
  template <class Part>
    requires(!std::is_same_v<Part, Whole> && reach_of<Part, Whole>() <= Allowed)
  operator Part() const {
    __builtin_trap();
  }

 private:
  // Were it deleted, Clang would go on to the part's own first member.
  template <class Part>
    requires(!std::is_same_v<Part, Whole> && reach_of<Part, Whole>() > Allowed)
  operator Part() const {
    __builtin_trap();
  }
};

struct ReferenceStandIn {
  template <class Part>
  operator Part&() const {
    __builtin_trap();
  }
};

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
#pragma GCC diagnostic ignored "-Wmissing-braces"

/// `takes`: whether `T` can be made from so many `{}`, which fill a whole array each, and then
/// `Next`. `bind` hands `visit` so many members.
template <std::size_t Count>
struct Arity {
  template <class T, class... Next>
  static constexpr bool takes = requires { T{Next{}...}; };
};

// A binding cannot be a pack, so each length is written out, by doubling.
// NOLINTBEGIN(bugprone-macro-parentheses)
// clang-format off
#define TIDEWARP_NAME(p) p
#define TIDEWARP_BRACES(p) {}
#define TIDEWARP_LIST1(I, p) , I(p)
#define TIDEWARP_LIST2(I, p) TIDEWARP_LIST1(I, p##a) TIDEWARP_LIST1(I, p##b)
#define TIDEWARP_LIST4(I, p) TIDEWARP_LIST2(I, p##a) TIDEWARP_LIST2(I, p##b)
#define TIDEWARP_LIST8(I, p) TIDEWARP_LIST4(I, p##a) TIDEWARP_LIST4(I, p##b)
#define TIDEWARP_LIST16(I, p) TIDEWARP_LIST8(I, p##a) TIDEWARP_LIST8(I, p##b)
#define TIDEWARP_LIST32(I, p) TIDEWARP_LIST16(I, p##a) TIDEWARP_LIST16(I, p##b)
#define TIDEWARP_OPEN(...) __VA_ARGS__
#define TIDEWARP_MORE(I, list, n) (TIDEWARP_OPEN list TIDEWARP_LIST##n(I, m##n))
#define TIDEWARP_ARITY1(n, names, braces)                                          \
  template <>                                                                      \
  struct Arity<n> {                                                                \
    template <class T, class... Next>                                              \
    static constexpr bool takes = requires { T{TIDEWARP_OPEN braces, Next{}...}; }; \
    template <class T, class Visit>                                                \
    static auto bind(const T& object, const Visit& visit) {                        \
      const auto& [TIDEWARP_OPEN names] = object;                                  \
      return visit names;                                                          \
    }                                                                              \
  };
#define TIDEWARP_ARITY2(n, a, b) TIDEWARP_ARITY1(n, a, b) \
  TIDEWARP_ARITY1(n + 1, TIDEWARP_MORE(TIDEWARP_NAME, a, 1), TIDEWARP_MORE(TIDEWARP_BRACES, b, 1))
#define TIDEWARP_ARITY4(n, a, b) TIDEWARP_ARITY2(n, a, b) \
  TIDEWARP_ARITY2(n + 2, TIDEWARP_MORE(TIDEWARP_NAME, a, 2), TIDEWARP_MORE(TIDEWARP_BRACES, b, 2))
#define TIDEWARP_ARITY8(n, a, b) TIDEWARP_ARITY4(n, a, b) \
  TIDEWARP_ARITY4(n + 4, TIDEWARP_MORE(TIDEWARP_NAME, a, 4), TIDEWARP_MORE(TIDEWARP_BRACES, b, 4))
#define TIDEWARP_ARITY16(n, a, b) TIDEWARP_ARITY8(n, a, b) \
  TIDEWARP_ARITY8(n + 8, TIDEWARP_MORE(TIDEWARP_NAME, a, 8), TIDEWARP_MORE(TIDEWARP_BRACES, b, 8))
#define TIDEWARP_ARITY32(n, a, b) TIDEWARP_ARITY16(n, a, b) \
  TIDEWARP_ARITY16(n + 16, TIDEWARP_MORE(TIDEWARP_NAME, a, 16), TIDEWARP_MORE(TIDEWARP_BRACES, b, 16))
TIDEWARP_ARITY32(1, (first), ({}))
TIDEWARP_ARITY32(33, (first TIDEWARP_LIST32(TIDEWARP_NAME, m32)), ({} TIDEWARP_LIST32(TIDEWARP_BRACES, m32)))
// clang-format on
// NOLINTEND(bugprone-macro-parentheses)
#undef TIDEWARP_NAME
#undef TIDEWARP_BRACES
#undef TIDEWARP_LIST1
#undef TIDEWARP_LIST2
#undef TIDEWARP_LIST4
#undef TIDEWARP_LIST8
#undef TIDEWARP_LIST16
#undef TIDEWARP_LIST32
#undef TIDEWARP_OPEN
#undef TIDEWARP_MORE
#undef TIDEWARP_ARITY1
#undef TIDEWARP_ARITY2
#undef TIDEWARP_ARITY4
#undef TIDEWARP_ARITY8
#undef TIDEWARP_ARITY16
#undef TIDEWARP_ARITY32

/// For members that `{}` cannot make. Here an array would take a stand-in for each element.
template <class T, Reach Allowed, class Positions>
struct Row;
template <class T, Reach Allowed, std::size_t... Positions>
struct Row<T, Allowed, std::index_sequence<Positions...>> {
  static consteval bool fits() {
    return requires { T{StandIn<T, Allowed, Positions>{}...}; };
  }
  static consteval bool has_no_array() {
    return requires { T(StandIn<T, Allowed, Positions>{}...); };
  }
  static consteval bool is_all() {
    return !requires { T{StandIn<T, Allowed, Positions>{}..., StandIn<T, Reach::unions>{}}; } &&
           !requires { T{StandIn<T, Allowed, Positions>{}..., ReferenceStandIn{}}; } &&
           !requires { T{StandIn<T, Allowed, Positions>{}..., {}}; };
  }
};
#pragma GCC diagnostic pop

// NOLINTBEGIN(bugprone-branch-clone): each condition may be asked only if those before fail.
template <class T, std::size_t Count = 1>
consteval std::size_t count_in_row() {
  using Members = Row<T, Reach::members, std::make_index_sequence<Count>>;
  if constexpr (Count > most_members) {
    return unknown_members;
  } else if constexpr (!Members::fits()) {
    return count_in_row<T, Count + 1>();
  } else if constexpr (!Members::is_all()) {
    return count_in_row<T, Count + 1>();
  } else {
    return Members::has_no_array() ? Count : unknown_members;
  }
}

template <class T, std::size_t Count = 0, std::size_t Bases = 0>
consteval std::size_t count_in_braces() {
  using Before = Arity<Count>;
  if constexpr (Count > most_members || !Before::template takes<T>) {
    return count_in_row<T>();
  } else if constexpr (Before::template takes<T, StandIn<T, Reach::members>>) {
    return count_in_braces<T, Count + 1, Bases>();
  } else if constexpr (Before::template takes<T, StandIn<T, Reach::empty_bases>>) {
    return count_in_braces<T, Count + 1, Bases + 1>();
    // NOLINTNEXTLINE(misc-redundant-expression): the stand-ins differ.
  } else if constexpr (Before::template takes<T, StandIn<T, Reach::unions>> ||
                       Before::template takes<T, ReferenceStandIn> ||
                       (Count < most_members && Arity<Count + 1>::template takes<T>)) {
    return unknown_members;
  } else {
    return Count > Bases ? Count - Bases : unknown_members;
  }
}

/// Of a class that is not empty.
template <class T>
consteval std::size_t count_members() {
  if constexpr (!std::is_aggregate_v<T> || std::is_union_v<T>) {
    return unknown_members;
  } else if constexpr (requires { std::tuple_size<T>::value; }) {
    return unknown_members;  // A binding would ask the class.
  } else {
    return count_in_braces<T>();
  }
}

/// Whether it is an aggregate of one base class and nothing else.
template <class T>
consteval bool only_wraps_its_base() {
  using First = Row<T, Reach::bases, std::index_sequence<0>>;
  if constexpr (!std::is_aggregate_v<T> || std::is_union_v<T>) {
    return false;
  } else {
    return First::fits() && First::is_all() &&
           !Row<T, Reach::members, std::index_sequence<0>>::fits();
  }
}
// NOLINTEND(bugprone-branch-clone)

}  // namespace tidewarp::detail
