#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>

namespace tidewarp::devs {

namespace detail {

template <std::size_t Size>
struct PortName {
  constexpr PortName(const char (&literal)[Size]) { std::copy_n(literal, Size, text); }

  char text[Size]{};
};

template <PortName Name, class T, bool IsInput>
struct TypedPort {
  static_assert(std::is_copy_constructible_v<T> && std::is_same_v<T, std::decay_t<T>>,
                "a port carries values of a plain, copyable type");

  using Value = T;
  static constexpr std::string_view name{Name.text, sizeof(Name.text) - 1};
  static constexpr bool is_input = IsInput;
  static constexpr bool is_array = false;
};

template <class Element>
struct PortArray {
  using Value = typename Element::Value;
  static constexpr std::string_view name = Element::name;
  static constexpr bool is_input = Element::is_input;
  static constexpr bool is_array = true;
};

}  // namespace detail

/// A port is a type: `using In = devs::Input<"in", Job>;`. Couplings know it by its name.
template <detail::PortName Name, class T>
using Input = detail::TypedPort<Name, T, true>;
template <detail::PortName Name, class T>
using Output = detail::TypedPort<Name, T, false>;

/// As many ports as `port_count(Array{})` gives for the state with which the atomic is added.
template <detail::PortName Name, class T>
using InputArray = detail::PortArray<Input<Name, T>>;
template <detail::PortName Name, class T>
using OutputArray = detail::PortArray<Output<Name, T>>;

/// All the ports of an atomic.
template <class... Each>
struct Ports {};

namespace detail {

/// Where it stands in the list.
template <class Port, class... Each>
constexpr std::uint32_t slot_of(Ports<Each...> /*ports*/) {
  static_assert((std::is_same_v<Port, Each> || ...), "this port is not among the atomic's Ports");
  constexpr std::array<bool, sizeof...(Each)> same{std::is_same_v<Port, Each>...};
  return static_cast<std::uint32_t>(std::find(same.begin(), same.end(), true) - same.begin());
}

template <class Array, class T>
std::size_t count_ports(const T& atomic) {
  if constexpr (requires { atomic.port_count(Array{}); }) {
    return static_cast<std::size_t>(atomic.port_count(Array{}));
  } else {
    static_assert(sizeof(T) == 0,
                  "an atomic needs 'std::size_t port_count(Array) const' for each port array");
    return 0;
  }
}

[[noreturn]] void refuse_index(std::string_view array, std::size_t index, std::size_t count);

template <class PortList>
class PortLayout;

/// The positions of one atomic's ports: the single ones first, and then each array's elements.
template <class... Each>
class PortLayout<Ports<Each...>> {
 public:
  static constexpr std::size_t arrays = (std::size_t{0} + ... + std::size_t{Each::is_array});

  template <class T>
  explicit PortLayout([[maybe_unused]] const T& atomic) {
    (measure<Each>(atomic), ...);
  }

  /// Of a single port, its position; of an array, how many arrays come before it.
  template <class Port>
  static constexpr std::uint32_t ordinal = [] {
    constexpr std::array<bool, sizeof...(Each)> kinds{Each::is_array...};
    const auto end = kinds.begin() + slot_of<Port>(Ports<Each...>{});
    return static_cast<std::uint32_t>(std::count(kinds.begin(), end, Port::is_array));
  }();

  template <class Array>
  [[nodiscard]] std::uint32_t first() const {
    if constexpr (ordinal<Array> == 0) {
      return std::uint32_t{sizeof...(Each) - arrays};
    } else {
      return ends_[ordinal<Array> - 1];
    }
  }
  template <class Array>
  [[nodiscard]] std::uint32_t count() const {
    return ends_[ordinal<Array>] - first<Array>();
  }

 private:
  struct NoArrays {};

  template <class Port, class T>
  void measure([[maybe_unused]] const T& atomic) {
    if constexpr (Port::is_array) {
      ends_[ordinal<Port>] = first<Port>() + static_cast<std::uint32_t>(count_ports<Port>(atomic));
    }
  }

  [[no_unique_address]] std::conditional_t<arrays == 0, NoArrays, std::array<std::uint32_t, arrays>>
      ends_{};
};

}  // namespace detail

}  // namespace tidewarp::devs
