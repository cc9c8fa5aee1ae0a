#pragma once

// An atomic behind virtual functions, for the hierarchical simulator and for clusters.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>

#include "tidewarp/detail/erasure.hpp"
#include "tidewarp/devs/detail/machine.hpp"

namespace tidewarp::devs::detail {

/// The leaf that a coordinator or a cluster drives.
class Simulator {
 public:
  /// The `done` message.
  struct Done {
    Transition transition;
    Time next;
  };

  Simulator() = default;
  virtual ~Simulator() = default;

  [[nodiscard]] virtual const void* state() const = 0;
  virtual Done start() = 0;
  virtual void output(Outlet& outlet) const = 0;
  /// Classic: the external transition. Parallel: the value joins the bag, and the answer is empty.
  virtual Done input(Time now, std::uint32_t position, const void* value) = 0;
  /// Classic: the internal transition. Parallel: whichever the clock and the bag call for.
  virtual Done transit(Time now) = 0;
  [[nodiscard]] virtual Time advance() const = 0;

  // For saving a cluster's state. `other` is of the same type.
  virtual void copy_to(void* memory) const = 0;
  virtual void assign(const Simulator& other) = 0;
  [[nodiscard]] virtual bool looks_like(const Simulator& other) const = 0;

 protected:
  Simulator(const Simulator&) = default;
  Simulator& operator=(const Simulator&) = default;
};

/// How to make the simulator of one type of atomic.
struct SimulatorType {
  std::size_t size;
  std::size_t alignment;
  std::unique_ptr<Simulator> (*make)(const void* initial, const Random& random);
  void (*emplace)(void* memory, const void* initial, const Random& random);
};

template <class T, bool Parallel, class PortList = typename T::Ports>
class SimulatorOf;

template <class T, bool Parallel, class... Each>
class SimulatorOf<T, Parallel, Ports<Each...>> final : public Simulator {
 public:
  SimulatorOf(const void* initial, const Random& random)
      : machine_(*static_cast<const T*>(initial)), random_(random) {}

  static std::unique_ptr<Simulator> make(const void* initial, const Random& random) {
    return std::make_unique<SimulatorOf>(initial, random);
  }
  static void emplace(void* memory, const void* initial, const Random& random) {
    ::new (memory) SimulatorOf(initial, random);
  }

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

  [[nodiscard]] Time advance() const override { return machine_.advance(); }

  void copy_to(void* memory) const override { ::new (memory) SimulatorOf(*this); }
  void assign(const Simulator& other) override {
    tidewarp::detail::LpFunctions<SimulatorOf>::assign(this,
                                                       static_cast<const SimulatorOf*>(&other));
  }
  [[nodiscard]] bool looks_like(const Simulator& other) const override {
    const auto& twin = static_cast<const SimulatorOf&>(other);
    return random_ == twin.random_ && machine_.looks_like(twin.machine_);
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
