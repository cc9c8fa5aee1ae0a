#pragma once

// An atomic is a copyable object, which is its own state, with these members:
//
//   using Ports = devs::Ports<In, Out>;
//   Time time_advance() const;
//   void output(devs::Outputs<Ports>&) const;          if it has an output port
//   void internal(devs::Step&);
//   void external(devs::Step&, In, const In::Value&);  Classic: one for each input port
//   void external(devs::Step&, const devs::Bag<Ports>&);   Parallel
//
// and, if it likes:
//
//   void confluent(devs::Step&, const devs::Bag<Ports>&);
//   void start(devs::Step&);
//   void describe(devs::Variables&) const;

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <vector>

#include "tidewarp/random.hpp"
#include "tidewarp/types.hpp"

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
};

/// Where a simulator takes an atomic's output.
class Outlet {
 public:
  virtual void put(std::uint32_t position, const void* value) = 0;

 protected:
  ~Outlet() = default;
};

template <class Port>
struct NoValues {
  static constexpr std::size_t size() { return 0; }
  static constexpr void clear() {}
};

struct BagFiller;

}  // namespace detail

/// A port is a type: `using In = devs::Input<"in", Job>;`. Couplings know it by its name.
template <detail::PortName Name, class T>
using Input = detail::TypedPort<Name, T, true>;
template <detail::PortName Name, class T>
using Output = detail::TypedPort<Name, T, false>;

/// All the ports of an atomic.
template <class... Each>
struct Ports {};

namespace detail {

template <class Port, class... Each>
constexpr std::uint32_t position_of(Ports<Each...> /*ports*/) {
  static_assert((std::is_same_v<Port, Each> || ...), "this port is not among the atomic's Ports");
  constexpr std::array<bool, sizeof...(Each)> same{std::is_same_v<Port, Each>...};
  return static_cast<std::uint32_t>(std::find(same.begin(), same.end(), true) - same.begin());
}

}  // namespace detail

/// What a transition is told. Valid only during the call.
class Step {
 public:
  Step(Time now, Time elapsed, Random& random) : now_(now), elapsed_(elapsed), random_(&random) {}

  [[nodiscard]] Time now() const { return now_; }
  /// Since the atomic's last transition. It is never above the time advance, and is exactly the
  /// time advance when the atomic is imminent.
  [[nodiscard]] Time elapsed() const { return elapsed_; }
  /// The atomic's own stream.
  Random& random() { return *random_; }

 private:
  Time now_;
  Time elapsed_;
  Random* random_;
};

/// What the output function writes to: any number of values, on any of its output ports.
template <class PortList>
class Outputs {
 public:
  explicit Outputs(detail::Outlet& outlet) : outlet_(&outlet) {}

  template <class Port>
  void put(Port /*port*/, const typename Port::Value& value) {
    static_assert(!Port::is_input, "output goes to an output port");
    constexpr std::uint32_t position = detail::position_of<Port>(PortList{});
    outlet_->put(position, std::addressof(value));
  }

 private:
  detail::Outlet* outlet_;
};

template <class PortList>
class Bag;

/// The input of one Parallel DEVS transition.
template <class... Each>
class Bag<Ports<Each...>> {
 public:
  /// The values on one port: by the rank of their sender, with the host last, and then in the order
  /// they were sent.
  template <class Port>
  const std::vector<typename Port::Value>& operator[](Port /*port*/) const {
    static_assert(Port::is_input, "a bag holds the values on input ports");
    return std::get<detail::position_of<Port>(Ports<Each...>{})>(values_);
  }

  /// Over all ports.
  [[nodiscard]] std::size_t size() const {
    return std::apply([](const auto&... port) { return (std::size_t{0} + ... + port.size()); },
                      values_);
  }

 private:
  friend struct detail::BagFiller;

  std::tuple<std::conditional_t<Each::is_input, std::vector<typename Each::Value>,
                                detail::NoValues<Each>>...>
      values_;
};

}  // namespace tidewarp::devs
