#pragma once

// An atomic as an LP of its own, in each formalism.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "tidewarp/context.hpp"
#include "tidewarp/devs/detail/machine.hpp"
#include "tidewarp/devs/detail/parcel.hpp"
#include "tidewarp/devs/detail/signals.hpp"
#include "tidewarp/devs/detail/wiring.hpp"

namespace tidewarp::devs::detail {

/// A value for an input port. The port is in the type, which leaves the whole payload to the value.
template <class Port>
struct Arrival {
  typename Port::Value value;
};

/// A value for an element of a port array.
template <class Array>
struct ArrivalAt {
  Parcel<typename Array::Value> parcel;
};

/// The time advance has run out.
struct Due {};

/// Sees to what follows from a transition, besides the next time.
template <class T>
[[gnu::always_inline]] inline void conclude(Context& context, const Wiring& wiring,
                                            const Machine<T>& machine, Transition done,
                                            AsideSlot& asides) {
  if (wiring.heeds(asides)) [[unlikely]] {
    wiring.conclude(context, done, std::addressof(machine.state()), std::move(asides));
  }
}

/// Makes the LP's random stream that of its atomic, and starts the atomic.
template <class T>
void start_alone(Context& context, const Wiring& wiring, Machine<T>& machine) {
  const std::uint32_t rank = wiring.rank_of(context.id());
  context.random() = wiring.stream(rank);
  AsideSlot asides;
  const Transition done =
      machine.start(context.now(), wiring.initial_elapsed(rank), context.random(), asides);
  conclude(context, wiring, machine, done, asides);
}

/// Keeps one `Due` pending for an atomic's next later time.
template <bool Interruptible>
class Alarm {
 public:
  template <class Lp, class T>
  [[gnu::always_inline]] void set(Context& context, const Lp& lp, const Machine<T>& machine,
                                  Priority priority) {
    const Time next = machine.next();
    if (timer_.time() < never) {
      if (timer_.time() == next) return;
      context.cancel(timer_);
    }
    if (context.now() < next && next < never) wind(context, lp, next, priority);
  }
  void rang() { timer_ = {}; }
  [[nodiscard]] bool rings_at(Time time) const { return timer_.time() == time; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(timer_);
  }

 private:
  template <class Lp>
  [[gnu::flatten]] void wind(Context& context, const Lp& lp, Time next, Priority priority) {
    timer_ = context.schedule_at(lp, next, Due{}, priority);
  }

  Timer timer_;
};

/// An atomic with no input never takes an event back, and a plain send is cheaper than a timer.
/// If the host changes its time advance, the old `Due` still comes, and is ignored.
template <>
class Alarm<false> {
 public:
  template <class Lp, class T>
  [[gnu::always_inline]] void set(Context& context, const Lp& lp, const Machine<T>& machine,
                                  Priority priority) {
    if (context.now() < machine.next()) {
      context.send_at(context.self(lp), machine.next(), Due{}, priority);
    }
  }
  void rang() {}
  [[nodiscard]] bool rings_at(Time /*time*/) const { return false; }
};

/// Classic DEVS. An internal event's priority is the LP's id, and ids follow the SELECT orders, so
/// the kernel makes the coordinators' choice. Inputs have the best priority, so all are delivered
/// before the next choice.
template <class T>
class ClassicLp {
 public:
  static constexpr Priority input_priority = best_priority;

  /// The internal event after a time advance of zero. It cannot be taken back, but unlike a timer
  /// it never enters the pending set.
  struct Prompt {};

  ClassicLp(const T& initial, Socket socket) : socket_(socket), machine_(initial) {}

  [[nodiscard]] const T& state() const { return machine_.state(); }
  Machine<T>& machine() { return machine_; }
  /// For the check mode.
  bool operator==(const ClassicLp& other) const { return machine_.looks_like(other.machine_); }

  void start(Context& context) {
    start_alone(context, *socket_.wiring, machine_);
    plan(context);
  }

  void handle(Context& context, const Due& /*due*/) {
    alarm_.rang();
    fire(context);
  }

  void handle(Context& context, const Prompt& /*prompt*/) {
    prompted_ = false;
    fire(context);
  }

  template <class Port>
  void handle(Context& context, const Arrival<Port>& arrival) {
    take(context, Port{}, arrival.value);
  }

  template <class Array>
  void handle(Context& context, const ArrivalAt<Array>& arrival) {
    take(context, Array{}, std::size_t{arrival.parcel.drop}, arrival.parcel.open());
  }

  [[gnu::cold]] void handle(Context& context, Signal signal) {
    signal == Signal::rearm ? plan(context) : brake_.handle(context, *socket_.wiring, signal);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(prompted_, brake_, alarm_, machine_);
  }

 private:
  template <class... Input>
  [[gnu::always_inline]] void take(Context& context, const Input&... input) {
    AsideSlot asides;
    const Transition done = machine_.external(context.now(), context.random(), asides, input...);
    conclude(context, *socket_.wiring, machine_, done, asides);
    plan(context);
  }

  [[gnu::always_inline]] void fire(Context& context) {
    if (machine_.next() != context.now()) return;  // An input came first, and put it off.
    RouteOutlet<Errand::both> outlet(context, socket_);
    machine_.output(outlet);
    AsideSlot asides;
    const Transition done = machine_.internal(context.now(), context.random(), asides);
    conclude(context, *socket_.wiring, machine_, done, asides);
    plan(context);
  }

  [[gnu::always_inline]] void plan(Context& context) {
    alarm_.set(context, *this, machine_, rank(context));
    if (!(context.now() < machine_.next()) && !prompted_ && !alarm_.rings_at(context.now()))
      prompt(context);
  }

  [[gnu::noinline, gnu::flatten]] void prompt(Context& context) {
    prompted_ = true;
    context.send(context.self(*this), 0, Prompt{}, rank(context));
  }

  static Priority rank(const Context& context) {
    return Priority{static_cast<std::int32_t>(context.id())};
  }

  Socket socket_;
  bool prompted_ = false;
  Brake brake_;
  [[no_unique_address]] Alarm<Abilities<T>::inputs> alarm_;
  Machine<T> machine_;
};

/// Parallel DEVS. All events have one priority, and a micro-step is two generations. In the odd one
/// the bags fill, in the order of the senders' ids. In the even one each atomic that is imminent or
/// has input makes its transition and, if that leaves it imminent, sends its next output at once.
template <class T>
class ParallelLp {
 public:
  static constexpr Priority input_priority{};

  /// Takes an imminent atomic through the odd generation, in which it may get no input.
  struct Gather {};
  struct Transit {};

  ParallelLp(const T& initial, Socket socket) : socket_(socket), machine_(initial) {}

  [[nodiscard]] const T& state() const { return machine_.state(); }
  Machine<T>& machine() { return machine_; }
  bool operator==(const ParallelLp& other) const { return machine_.looks_like(other.machine_); }

  void start(Context& context) {
    start_alone(context, *socket_.wiring, machine_);
    alarm_.set(context, *this, machine_, {});
    if (machine_.next() == context.now()) context.send(context.self(*this), 0, Due{});
  }

  void handle(Context& context, const Due& /*due*/) {
    if (machine_.next() != context.now() || fired_) return;  // The host has changed the atomic.
    alarm_.rang();
    fire(context);
  }

  [[gnu::cold]] void handle(Context& context, Signal signal) {
    if (signal != Signal::rearm) return brake_.handle(context, *socket_.wiring, signal);
    alarm_.set(context, *this, machine_, {});
    handle(context, Due{});
  }

  void handle(Context& context, const Gather& /*gather*/) {
    // Outputs are shown now and not when they were sent, so that a trace has all the transitions of
    // one step before any output of the next.
    if (socket_.watched && machine_.next() == context.now()) [[unlikely]] {
      RouteOutlet<Errand::observe> outlet(context, socket_);
      machine_.output(outlet);
    }
    await_transition(context);
  }

  template <class Port>
  void handle(Context& context, const Arrival<Port>& arrival) {
    BagFiller::add(bag_, Port{}, arrival.value);
    await_transition(context);
  }

  template <class Array>
  void handle(Context& context, const ArrivalAt<Array>& arrival) {
    BagFiller::add(bag_, Array{}, arrival.parcel.drop, arrival.parcel.open());
    await_transition(context);
  }

  void handle(Context& context, const Transit& /*transit*/) {
    awaiting_ = fired_ = false;
    if (machine_.next() != context.now() && bag_.size() == 0) return;  // Only in speculation.
    AsideSlot asides;
    const Transition done = machine_.transit(context.now(), context.random(), asides, bag_);
    conclude(context, *socket_.wiring, machine_, done, asides);
    alarm_.set(context, *this, machine_, {});
    if (machine_.next() == context.now()) fire(context);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(awaiting_, fired_, brake_, bag_, alarm_, machine_);
  }

 private:
  void fire(Context& context) {
    fired_ = true;
    RouteOutlet<Errand::deliver> outlet(context, socket_);
    machine_.output(outlet);
    context.send(context.self(*this), 0, Gather{});
  }

  void await_transition(Context& context) {
    if (awaiting_) return;
    awaiting_ = true;
    context.send(context.self(*this), 0, Transit{});
  }

  Socket socket_;
  bool awaiting_ = false;
  bool fired_ = false;
  Brake brake_;
  [[no_unique_address]] Bag<typename T::Ports> bag_;
  [[no_unique_address]] Alarm<Abilities<T>::inputs> alarm_;
  Machine<T> machine_;
};

}  // namespace tidewarp::devs::detail
