#pragma once

// An atomic behind virtual functions, for the hierarchical simulator and for clusters.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>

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
  virtual Done start(Time now, Time elapsed, AsideSlot& asides) = 0;
  virtual void output(Outlet& outlet) const = 0;
  /// Classic: the external transition.
  virtual Done input(Time now, std::uint32_t position, const void* value, AsideSlot& asides) = 0;
  /// Parallel: the value joins the bag.
  virtual void fill(std::uint32_t position, const void* value) = 0;
  /// Classic: the internal transition. Parallel: whichever the clock and the bag call for.
  virtual Done transit(Time now, AsideSlot& asides) = 0;
  [[nodiscard]] virtual Time next() const = 0;
  /// As `Machine::change`.
  virtual bool change(Time now, const Edit& edit) = 0;

  // For saving a cluster's state. `other` is of the same type.
  virtual void copy_to(void* memory) const = 0;
  virtual void assign(const Simulator& other) = 0;
  [[nodiscard]] virtual bool looks_like(const Simulator& other) const = 0;
  /// For a snapshot, or for another rank.
  virtual void transfer(tidewarp::detail::Archive& archive) = 0;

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
  Done start(Time now, Time elapsed, AsideSlot& asides) override {
    return done(machine_.start(now, elapsed, random_, asides));
  }
  void output(Outlet& outlet) const override { machine_.output(outlet); }

  Done input([[maybe_unused]] Time now, [[maybe_unused]] std::uint32_t position,
             [[maybe_unused]] const void* value, [[maybe_unused]] AsideSlot& asides) override {
    Done answer{};
    if constexpr (!Parallel)
      dispatch(position, value, [&](const auto&... given) {
        answer = done(machine_.external(now, random_, asides, given...));
      });
    return answer;
  }

  void fill([[maybe_unused]] std::uint32_t position, [[maybe_unused]] const void* value) override {
    if constexpr (Parallel)
      dispatch(position, value, [this](const auto&... given) { BagFiller::add(bag_, given...); });
  }

  Done transit(Time now, AsideSlot& asides) override {
    if constexpr (Parallel) {
      return done(machine_.transit(now, random_, asides, bag_));
    } else {
      return done(machine_.internal(now, random_, asides));
    }
  }

  [[nodiscard]] Time next() const override { return machine_.next(); }
  bool change(Time now, const Edit& edit) override { return machine_.change(now, edit); }

  void copy_to(void* memory) const override { ::new (memory) SimulatorOf(*this); }
  void assign(const Simulator& other) override {
    overwrite(*this, static_cast<const SimulatorOf&>(other));
  }
  [[nodiscard]] bool looks_like(const Simulator& other) const override {
    const auto& twin = static_cast<const SimulatorOf&>(other);
    return random_ == twin.random_ && machine_.looks_like(twin.machine_);
  }
  void transfer(tidewarp::detail::Archive& archive) override {
    archive.field(tidewarp::detail::form<Machine<T>>(), &machine_);
    archive(random_, bag_);
  }

 private:
  struct NoBag {};

  [[nodiscard]] Done done(Transition transition) const { return {transition, machine_.next()}; }

  /// Calls `take(port, value)`, or `take(array, index, value)`, for the input at `position`.
  template <class Take>
  [[gnu::always_inline]] void dispatch([[maybe_unused]] std::uint32_t position,
                                       [[maybe_unused]] const void* value,
                                       [[maybe_unused]] const Take& take) const {
    static_cast<void>((offer<Each>(position, value, take) || ...));
  }

  template <class Port, class Take>
  [[gnu::always_inline]] bool offer(std::uint32_t position, const void* value,
                                    const Take& take) const {
    [[maybe_unused]] const auto* typed = static_cast<const typename Port::Value*>(value);
    if constexpr (Port::is_input && Port::is_array) {
      const std::size_t index = position - machine_.layout().template first<Port>();
      if (index >= machine_.layout().template count<Port>()) return false;
      take(Port{}, index, *typed);
    } else if constexpr (Port::is_input) {
      if (position != PortLayout<Ports<Each...>>::template ordinal<Port>) return false;
      take(Port{}, *typed);
    }
    return Port::is_input;
  }

  Machine<T> machine_;
  Random random_;
  [[no_unique_address]] std::conditional_t<Parallel, Bag<Ports<Each...>>, NoBag> bag_;
};

}  // namespace tidewarp::devs::detail
