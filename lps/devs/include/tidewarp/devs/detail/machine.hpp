#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <new>
#include <tuple>
#include <type_traits>
#include <utility>

#include "tidewarp/detail/erasure.hpp"
#include "tidewarp/devs/atomic.hpp"
#include "tidewarp/devs/detail/abilities.hpp"
#include "tidewarp/devs/detail/clock.hpp"
#include "tidewarp/devs/trace.hpp"

namespace tidewarp::devs::detail {

struct BagFiller {
  template <class Port, class PortList>
  static void add(Bag<PortList>& bag, Port /*port*/, const typename Port::Value& value) {
    std::get<slot_of<Port>(PortList{})>(bag.values_).push_back(value);
  }

  template <class Array, class PortList>
  static void add(Bag<PortList>& bag, Array /*array*/, std::size_t index,
                  const typename Array::Value& value) {
    std::get<slot_of<Array>(PortList{})>(bag.values_).push_back({index, value});
  }

  template <class PortList>
  static void clear(Bag<PortList>& bag) {
    std::apply([](auto&... port) { (port.clear(), ...); }, bag.values_);
  }
};

/// Assignment, for a type with a const member too.
template <class T>
void overwrite(T& target, const T& source) {
  if constexpr (std::is_copy_assignable_v<T>) {
    target = source;
  } else {
    target.~T();
    ::new (std::addressof(target)) T(source);
  }
}

[[noreturn]] void refuse_initial_elapsed(Time elapsed, Time advance);

/// What a trace needs to know of a transition.
struct Transition {
  Record::Kind kind;
  Time elapsed;
};

/// The host's change to a state.
using Edit = std::function<void(void* state)>;

/// An atomic and its clock: what the formalism says of one component, whoever simulates it.
template <class T>
class Machine {
 public:
  using PortList = typename T::Ports;

  explicit Machine(const T& initial) : layout_(initial), state_(initial) {}

  [[nodiscard]] const T& state() const { return state_; }
  [[nodiscard]] const PortLayout<PortList>& layout() const { return layout_; }
  /// When the internal transition is due.
  [[nodiscard]] Time next() const { return clock_.next(); }
  /// As far as the check mode can tell.
  [[nodiscard]] bool looks_like(const Machine& other) const {
    return next() == other.next() &&
           tidewarp::detail::look_alike<T>(std::addressof(state_), std::addressof(other.state_));
  }

  Transition start(Time now, Time elapsed, [[maybe_unused]] Random& random, AsideSlot& asides) {
    if constexpr (Abilities<T>::starts) {
      Step step(now, 0, random, asides);
      state_.start(step);
    }
    const Time advance = time_advance_of(state_);
    if (elapsed > advance) refuse_initial_elapsed(elapsed, advance);
    clock_.start(now, advance, elapsed);
    if (next() == now && advance > elapsed) open_asides(&asides).lost_advance = advance - elapsed;
    return {Record::Kind::initial, elapsed};
  }

  void output([[maybe_unused]] Outlet& outlet) const {
    if constexpr (Abilities<T>::outputs) {
      Outputs<PortList> outputs(outlet, layout_);
      state_.output(outputs);
    }
  }

  [[gnu::always_inline]] Transition internal(Time now, Random& random, AsideSlot& asides) {
    Step step(now, clock_.advance(), random, asides);
    state_.internal(step);
    restart(now, asides);
    return {Record::Kind::internal, step.elapsed()};
  }

  /// `input` is a port and a value; a port array, an index and a value; or a bag.
  template <class... Input>
  [[gnu::always_inline]] Transition external(Time now, Random& random, AsideSlot& asides,
                                             const Input&... input) {
    Step step(now, clock_.interrupt(now), random, asides);
    state_.external(step, input...);
    restart(now, asides);
    return {Record::Kind::external, step.elapsed()};
  }

  /// The transition of one Parallel DEVS step, in which it is imminent or has input. Empties `bag`.
  [[gnu::always_inline]] Transition transit(Time now, Random& random, AsideSlot& asides,
                                            Bag<PortList>& bag) {
    if constexpr (Abilities<T>::inputs) {
      if (bag.size() != 0) {
        const Transition done =
            now < next() ? external(now, random, asides, bag) : confluent(now, random, asides, bag);
        BagFiller::clear(bag);
        return done;
      }
    }
    return internal(now, random, asides);
  }

  /// Returns whether the time advance is another, which then counts from `now`. If `edit` throws
  /// or leaves a bad time advance, nothing changes.
  [[gnu::cold]] bool change(Time now, const Edit& edit) {
    const auto changed = std::make_unique<T>(state_);
    edit(changed.get());
    const Time advance = time_advance_of(*changed);
    overwrite(state_, *changed);
    if (advance == clock_.advance()) return false;
    clock_.restart(now, advance);
    return true;
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(clock_, state_);
  }

 private:
  [[gnu::always_inline]] Transition confluent(Time now, Random& random, AsideSlot& asides,
                                              const Bag<PortList>& bag) {
    Step step(now, clock_.advance(), random, asides);
    if constexpr (Abilities<T>::confluent) {
      state_.confluent(step, bag);
    } else {
      state_.internal(step);
      Step at_once(now, 0, random, asides);
      state_.external(at_once, bag);
    }
    restart(now, asides);
    return {Record::Kind::confluent, step.elapsed()};
  }

  [[gnu::always_inline]] void restart(Time now, AsideSlot& asides) {
    if (clock_.restart(now, time_advance_of(state_))) [[unlikely]] {
      open_asides(&asides).lost_advance = clock_.advance();
    }
  }

  Clock clock_;
  [[no_unique_address]] PortLayout<PortList> layout_;
  T state_;
};

}  // namespace tidewarp::devs::detail
