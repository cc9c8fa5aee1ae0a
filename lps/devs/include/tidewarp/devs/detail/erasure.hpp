#pragma once

// The tables of functions through which the simulators handle the modeller's types.

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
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
  const tidewarp::detail::Box* box;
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
                                      &ValueFunctions<T>::text, &tidewarp::detail::box<T>};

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
  std::uint32_t slot = 0;  // In an atomic's `Ports`.
  /// Null unless it stands for a whole array.
  std::size_t (*count)(const void* state) = nullptr;
  /// Its index, if it is an element of an atomic's array.
  std::uint32_t element = Link::unchanged;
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
  bool (*change)(Simulation& simulation, LpId lp, const Edit& edit);
  Recipient<Signal> (*signals)(LpId lp);
  SimulatorType simulator;
  const Senders* senders;  // By slot; null for an output.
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
  static bool change(Simulation& simulation, LpId lp, const Edit& edit) {
    return simulation[Address<Lp>(lp)].machine().change(simulation.now(), edit);
  }
  static Recipient<Signal> signals(LpId lp) { return Recipient<Signal>(Address<Lp>(lp)); }
  template <class Port>
  static void send(Context& context, LpId target, [[maybe_unused]] std::uint32_t element,
                   const void* value) {
    using Value = typename Port::Value;
    const Value& typed = *static_cast<const Value*>(value);
    if constexpr (Port::is_array) {
      context.send(Address<Lp>(target), 0, ArrivalAt<Port>{Parcel<Value>::wrap(typed, element)},
                   Lp::input_priority);
    } else {
      context.send(Address<Lp>(target), 0, Arrival<Port>{typed}, Lp::input_priority);
    }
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
                                 &change,
                                 &signals,
                                 {sizeof(Leaf), alignof(Leaf), &Leaf::make, &Leaf::emplace},
                                 senders.data()};
};

template <class T, class PortList = typename T::Ports>
struct AtomicTypeOf;

template <class T, class... Each>
struct AtomicTypeOf<T, Ports<Each...>> {
  template <bool Parallel>
  static constexpr const Runner* runner() {
    if constexpr (Parallel ? Abilities<T>::parallel : Abilities<T>::classic) {
      return &RunnerOf<T, Parallel>::runner;
    } else {
      return nullptr;
    }
  }
  static void describe([[maybe_unused]] const void* state, [[maybe_unused]] Variables& variables) {
    if constexpr (Abilities<T>::describes) static_cast<const T*>(state)->describe(variables);
  }
  template <class Port>
  static constexpr PortType port() {
    PortType made{Port::name, Port::is_input, &value_type<typename Port::Value>,
                  slot_of<Port>(Ports<Each...>{})};
    if constexpr (Port::is_array) {
      made.count = [](const void* state) {
        return count_ports<Port>(*static_cast<const T*>(state));
      };
    }
    return made;
  }

  static constexpr std::array<PortType, sizeof...(Each)> ports{port<Each>()...};
  static constexpr AtomicType type{ports, runner<false>(), runner<true>(), &describe};
};

}  // namespace tidewarp::devs::detail
