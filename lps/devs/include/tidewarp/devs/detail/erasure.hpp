#pragma once

// The tables of functions through which the simulators handle the modeller's types.

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <typeinfo>
#include <vector>

#include "tidewarp/devs/detail/cluster.hpp"
#include "tidewarp/devs/detail/lps.hpp"
#include "tidewarp/devs/detail/simulator.hpp"
#include "tidewarp/simulation.hpp"

namespace tidewarp::devs::detail {

using AnyValue = std::shared_ptr<const void>;

struct ValueType {
  const std::type_info* info;
  AnyValue (*copy)(const void* value);
  std::string (*text)(const void* value);
};

template <class T>
struct ValueFunctions {
  static AnyValue copy(const void* value) {
    return std::make_shared<const T>(*static_cast<const T*>(value));
  }
  static std::string text(const void* value) { return text_of(*static_cast<const T*>(value)); }
};

template <class T>
inline constexpr ValueType value_type{&typeid(T), &ValueFunctions<T>::copy,
                                      &ValueFunctions<T>::text};

struct Translator {
  const std::type_info* from;
  const std::type_info* to;
  std::function<AnyValue(const void* value)> apply;
};

/// Only its type is used: the argument of a function that takes one.
template <class Result, class Argument>
std::decay_t<Argument> argument_of(const std::function<Result(Argument)>& function);

struct PortType {
  std::string_view name;
  bool is_input;
  const ValueType* value;
};

/// How a value reaches one input port.
struct Senders {
  Sender alone = nullptr;
  Sender in_cluster = nullptr;
};

template <class Lp, class Value>
void send_parcel(Context& context, LpId target, std::uint32_t drop, const void* value) {
  context.send(Address<Lp>(target), 0, Parcel<Value>::wrap(*static_cast<const Value*>(value), drop),
               Lp::input_priority);
}

/// How one type of atomic runs in one formalism.
struct Runner {
  LpId (*add_lp)(Simulation& simulation, const void* initial, Socket socket);
  const void* (*lp_state)(const Simulation& simulation, LpId lp);
  SimulatorType simulator;
  const Senders* senders;  // By position in its ports; null for an output.
};

struct AtomicType {
  std::span<const PortType> ports;
  const Runner* classic;  // Null if it is not written for that formalism.
  const Runner* parallel;
  void (*describe)(const void* state, Variables& variables);
};

template <class T, bool Parallel, class PortList = typename T::Ports>
struct RunnerOf;

template <class T, bool Parallel, class... Each>
struct RunnerOf<T, Parallel, Ports<Each...>> {
  using Lp = std::conditional_t<Parallel, ParallelLp<T>, ClassicLp<T>>;
  using ClusterLp = std::conditional_t<Parallel, ParallelCluster, ClassicCluster>;
  using Leaf = SimulatorOf<T, Parallel>;

  static LpId add_lp(Simulation& simulation, const void* initial, Socket socket) {
    return simulation.add(Lp(*static_cast<const T*>(initial), socket)).id();
  }
  static const void* lp_state(const Simulation& simulation, LpId lp) {
    return &simulation[Address<Lp>(lp)].state();
  }
  template <class Port>
  static void send(Context& context, LpId target, std::uint32_t /*drop*/, const void* value) {
    context.send(Address<Lp>(target), 0,
                 Arrival<Port>{*static_cast<const typename Port::Value*>(value)},
                 Lp::input_priority);
  }
  template <class Port>
  static constexpr Senders sender() {
    if constexpr (Port::is_input) {
      return {&send<Port>, &send_parcel<ClusterLp, typename Port::Value>};
    } else {
      return {};
    }
  }

  static constexpr std::array<Senders, sizeof...(Each)> senders{sender<Each>()...};
  static constexpr Runner runner{&add_lp,
                                 &lp_state,
                                 {sizeof(Leaf), alignof(Leaf), &Leaf::make, &Leaf::emplace},
                                 senders.data()};
};

template <class T, class PortList = typename T::Ports>
struct AtomicTypeOf;

template <class T, class... Each>
struct AtomicTypeOf<T, Ports<Each...>> {
  static_assert(std::is_copy_constructible_v<T>,
                "an atomic must be copyable, so that it can be saved");
  static_assert(alignof(T) <= 64, "an atomic may be aligned to at most 64 bytes");
  static_assert(Abilities<T>::classic || Abilities<T>::parallel,
                "an atomic needs external(Step&, Port, const Port::Value&) for each input port, "
                "or external(Step&, const Bag<Ports>&)");

  template <bool Parallel>
  static constexpr const Runner* runner() {
    if constexpr (Parallel ? Abilities<T>::parallel : Abilities<T>::classic) {
      return &RunnerOf<T, Parallel>::runner;
    } else {
      return nullptr;
    }
  }
  static void describe(const void* state, Variables& variables) {
    const T& atomic = *static_cast<const T*>(state);
    if constexpr (requires { atomic.describe(variables); } || requires { &T::describe; }) {
      atomic.describe(variables);
    }
  }

  static constexpr std::array<PortType, sizeof...(Each)> ports{
      PortType{Each::name, Each::is_input, &value_type<typename Each::Value>}...};
  static constexpr AtomicType type{ports, runner<false>(), runner<true>(), &describe};
};

}  // namespace tidewarp::devs::detail
