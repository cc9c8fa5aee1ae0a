#pragma once

#include <algorithm>
#include <memory>
#include <tuple>
#include <utility>

#include "tidewarp/detail/erasure.hpp"
#include "tidewarp/devs/atomic.hpp"
#include "tidewarp/devs/trace.hpp"

namespace tidewarp::devs::detail {

struct BagFiller {
  template <class Port, class PortList>
  static void add(Bag<PortList>& bag, const typename Port::Value& value) {
    std::get<position_of<Port>(PortList{})>(bag.values_).push_back(value);
  }

  template <class PortList>
  static void clear(Bag<PortList>& bag) {
    std::apply([](auto&... port) { (port.clear(), ...); }, bag.values_);
  }
};

/// What an atomic's members let it do.
template <class T, class PortList = typename T::Ports>
struct Abilities;

template <class T, class Port>
concept TakesSingleValues =
    !Port::is_input || requires(T& atomic, Step& step, const typename Port::Value& value) {
      atomic.external(step, Port{}, value);
    };

template <class T, class... Each>
struct Abilities<T, Ports<Each...>> {
  static constexpr bool inputs = (Each::is_input || ...);
  static constexpr bool outputs = (!Each::is_input || ...);
  static constexpr bool classic = (TakesSingleValues<T, Each> && ...);
  static constexpr bool parallel =
      !inputs || requires(T& atomic, Step& step, const Bag<Ports<Each...>>& bag) {
        atomic.external(step, bag);
      };
};

[[noreturn]] void refuse_time_advance(Time advance);

/// What a trace needs to know of a transition.
struct Transition {
  Record::Kind kind;
  Time elapsed;
};

/// An atomic and its clock: what the formalism says of one component, whoever simulates it.
///
/// An optional member is called if its name is there at all, so that a wrong signature is a compile
/// error and not a function that is silently left out.
template <class T>
class Machine {
 public:
  using PortList = typename T::Ports;

  explicit Machine(T initial) : state_(std::move(initial)) {}

  [[nodiscard]] const T& state() const { return state_; }
  /// When the internal transition is due.
  [[nodiscard]] Time next() const { return next_; }
  [[nodiscard]] Time advance() const { return advance_; }
  /// As far as the check mode can tell.
  [[nodiscard]] bool looks_like(const Machine& other) const {
    return next_ == other.next_ &&
           tidewarp::detail::look_alike<T>(std::addressof(state_), std::addressof(other.state_));
  }

  Transition start(Random& random) {
    Step step(0, 0, random);
    if constexpr (
        requires { state_.start(step); } ||
        requires { requires std::is_member_function_pointer_v<decltype(&T::start)>; }) {
      state_.start(step);
    }
    restart(0);
    return {Record::Kind::initial, 0};
  }

  void output(Outlet& outlet) const {
    if constexpr (Abilities<T>::outputs) {
      Outputs<PortList> outputs(outlet);
      state_.output(outputs);
    }
  }

  Transition internal(Time now, Random& random) {
    Step step(now, advance_, random);
    state_.internal(step);
    restart(now);
    return {Record::Kind::internal, step.elapsed()};
  }

  /// `input` is a port and a value, or a bag.
  template <class... Input>
  Transition external(Time now, Random& random, const Input&... input) {
    // At a tie the difference of the two times may be off by a rounding; the time advance is not.
    Step step(now, now < next_ ? std::min(now - last_, advance_) : advance_, random);
    const Time remaining = advance_ - step.elapsed();
    const Time due = next_;
    state_.external(step, input...);
    restart(now);
    // An atomic that goes on with what remains is due when it was, not a rounding away from it.
    if (advance_ == remaining && remaining > 0) next_ = due;
    return {Record::Kind::external, step.elapsed()};
  }

  /// The transition of one Parallel DEVS step, in which it is imminent or has input. Empties `bag`.
  Transition transit(Time now, Random& random, Bag<PortList>& bag) {
    if constexpr (Abilities<T>::inputs) {
      if (bag.size() != 0) {
        const Transition done =
            now < next_ ? external(now, random, bag) : confluent(now, random, bag);
        BagFiller::clear(bag);
        return done;
      }
    }
    return internal(now, random);
  }

 private:
  Transition confluent(Time now, Random& random, const Bag<PortList>& bag) {
    Step step(now, advance_, random);
    if constexpr (requires { state_.confluent(step, bag); } || requires { &T::confluent; }) {
      state_.confluent(step, bag);
    } else {
      state_.internal(step);
      Step at_once(now, 0, random);
      state_.external(at_once, bag);
    }
    restart(now);
    return {Record::Kind::confluent, step.elapsed()};
  }

  void restart(Time now) {
    const Time advance = state().time_advance();
    if (!(advance >= 0)) refuse_time_advance(advance);
    last_ = now;
    advance_ = advance;
    next_ = now + advance;
  }

  Time last_ = 0;
  Time advance_ = never;
  Time next_ = never;
  T state_;
};

}  // namespace tidewarp::devs::detail
