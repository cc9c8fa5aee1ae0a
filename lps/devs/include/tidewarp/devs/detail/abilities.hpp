#pragma once

// What an atomic's members let it do, and the compiler's word on those that are wrong.

#include <concepts>
#include <cstddef>
#include <limits>
#include <type_traits>

#include "tidewarp/detail/copyable.hpp"
#include "tidewarp/devs/atomic.hpp"
#include "tidewarp/devs/detail/slips.hpp"
#include "tidewarp/devs/trace.hpp"

namespace tidewarp::devs::detail {

template <class T, class Port>
concept TakesSingleValues =
    !Port::is_input ||
    (!Port::is_array &&
     requires(T& atomic, Step& step, const typename Port::Value& value) {
       atomic.external(step, Port{}, value);
     }) ||
    (Port::is_array &&
     requires(T& atomic, Step& step, const std::size_t& index, const typename Port::Value& value) {
       atomic.external(step, Port{}, index, value);
     });

template <class T, class PortList = typename T::Ports>
struct Abilities;

/// An optional member counts as there if its name is, so that a wrong signature is a compile error
/// and not a function that is silently left out.
template <class T, class... Each>
struct Abilities<T, Ports<Each...>> {
  using List = Ports<Each...>;

  static constexpr bool inputs = (Each::is_input || ...);
  static constexpr bool outputs = (!Each::is_input || ...);
  static constexpr bool classic = (TakesSingleValues<T, Each> && ...);
  static constexpr bool parallel =
      !inputs ||
      requires(T& atomic, Step& step, const Bag<List>& bag) { atomic.external(step, bag); };
  static constexpr bool starts = requires(T& atomic, Step& step) { atomic.start(step); };
  static constexpr bool confluent =
      requires(T& atomic, Step& step, const Bag<List>& bag) { atomic.confluent(step, bag); };
  static constexpr bool describes =
      requires(const T& atomic, Variables& variables) { atomic.describe(variables); };

  /// Whether it can be simulated. If not, compiling has failed with the reason.
  static consteval bool sound() {
    constexpr bool copyable = tidewarp::detail::is_copyable<T>();
    static_assert(copyable,
                  "an atomic must be copyable, so that it can be saved: hold values, and not "
                  "unique_ptr");
    constexpr bool values = (tidewarp::detail::is_copyable<typename Each::Value>() && ...);
    static_assert(values, "a port carries values of a plain, copyable type");
    static_assert(alignof(T) <= 64, "an atomic may be aligned to at most 64 bytes");
    constexpr bool advances = requires(const T& atomic) {
      { atomic.time_advance() } -> std::convertible_to<Time>;
    };
    static_assert(advances, "an atomic needs 'Time time_advance() const'; mind the const");
    constexpr bool internal = requires(T& atomic, Step& step) { atomic.internal(step); };
    static_assert(internal, "an atomic needs 'void internal(devs::Step&)'");
    constexpr bool output =
        !outputs || requires(const T& atomic, Outputs<List>& to) { atomic.output(to); };
    static_assert(output,
                  "an atomic with an output port needs 'void output(devs::Outputs<Ports>&) const'; "
                  "mind the const, and change the state in internal");
    static_assert(classic || parallel,
                  "an atomic needs external(Step&, Port, const Port::Value&) for each input port, "
                  "with a std::size_t index before the value for a port array, or external(Step&, "
                  "const Bag<Ports>&)");
    static_assert(
        confluent || !(inputs && parallel) || !requires { &T::confluent; },
        "an atomic's confluent function must take (devs::Step&, const devs::Bag<Ports>&)");
    static_assert(
        starts || !requires { requires std::is_member_function_pointer_v<decltype(&T::start)>; },
        "an atomic's start function must take (devs::Step&)");
    static_assert(
        describes || !requires { &T::describe; },
        "an atomic's describe function must be 'void describe(devs::Variables&) const'");
    return copyable && values && advances && internal && output && (classic || parallel);
  }
};

template <class T>
consteval bool is_sound_atomic() {
  if constexpr (requires { Abilities<T>::inputs; }) {
    return Abilities<T>::sound();
  } else {
    static_assert(sizeof(T) == 0, "an atomic needs 'using Ports = devs::Ports<...>;'");
    return false;
  }
}

[[noreturn]] void refuse_time_advance(Time advance);

/// The largest `Time` stands for `never`, and so does the largest `float`, `int` or wider integer
/// if that is the type it returns.
template <class T>
[[gnu::always_inline]] inline Time time_advance_of(const T& atomic) {
  using Given = std::decay_t<decltype(atomic.time_advance())>;
  if constexpr (std::is_integral_v<Given>) warn_of_integer_advance<T>();
  constexpr bool own_limit =
      std::is_same_v<Given, float> || (std::is_integral_v<Given> && sizeof(Given) >= sizeof(int));
  constexpr auto largest =
      static_cast<Time>(std::numeric_limits<std::conditional_t<own_limit, Given, Time>>::max());
  const auto advance = static_cast<Time>(atomic.time_advance());
  if (advance >= largest) return never;
  if (advance > 0) return advance;
  if (!(advance >= 0)) refuse_time_advance(advance);
  return 0;
}

}  // namespace tidewarp::devs::detail
