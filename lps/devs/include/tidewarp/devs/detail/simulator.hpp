#pragma once

// An atomic under the hierarchical simulator, in each formalism.

#include <cstdint>
#include <type_traits>

#include "tidewarp/devs/detail/machine.hpp"

namespace tidewarp::devs::detail {

/// The leaf that a coordinator drives.
class Simulator {
 public:
  /// The `done` message.
  struct Done {
    Transition transition;
    Time next;
  };

  Simulator() = default;
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;
  virtual ~Simulator() = default;

  [[nodiscard]] virtual const void* state() const = 0;
  virtual Done start() = 0;
  virtual void output(Outlet& outlet) const = 0;
  /// Classic: the external transition. Parallel: the value joins the bag, and the answer is empty.
  virtual Done input(Time now, std::uint32_t position, const void* value) = 0;
  /// Classic: the internal transition. Parallel: whichever the clock and the bag call for.
  virtual Done transit(Time now) = 0;
};

template <class T, bool Parallel, class PortList = typename T::Ports>
class SimulatorOf;

template <class T, bool Parallel, class... Each>
class SimulatorOf<T, Parallel, Ports<Each...>> final : public Simulator {
 public:
  SimulatorOf(const T& initial, const Random& random) : machine_(initial), random_(random) {}

  [[nodiscard]] const void* state() const override { return &machine_.state(); }
  Done start() override { return done(machine_.start(random_)); }
  void output(Outlet& outlet) const override { machine_.output(outlet); }

  Done input([[maybe_unused]] Time now, [[maybe_unused]] std::uint32_t position,
             [[maybe_unused]] const void* value) override {
    Done answer{};
    [[maybe_unused]] std::uint32_t each = 0;
    ((position == each++ ? take<Each>(now, value, answer) : void()), ...);
    return answer;
  }

  Done transit(Time now) override {
    if constexpr (Parallel) {
      return done(machine_.transit(now, random_, bag_));
    } else {
      return done(machine_.internal(now, random_));
    }
  }

 private:
  struct NoBag {};

  [[nodiscard]] Done done(Transition transition) const { return {transition, machine_.next()}; }

  template <class Port>
  void take(Time now, const void* value, Done& answer) {
    const auto& typed = *static_cast<const typename Port::Value*>(value);
    if constexpr (Port::is_input && Parallel) {
      BagFiller::add<Port>(bag_, typed);
    } else if constexpr (Port::is_input) {
      answer = done(machine_.external(now, random_, Port{}, typed));
    }
  }

  Machine<T> machine_;
  Random random_;
  [[no_unique_address]] std::conditional_t<Parallel, Bag<Ports<Each...>>, NoBag> bag_;
};

}  // namespace tidewarp::devs::detail
