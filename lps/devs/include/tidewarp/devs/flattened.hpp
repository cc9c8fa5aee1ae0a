#pragma once

#include <memory>
#include <typeinfo>
#include <utility>

#include "tidewarp/devs/model.hpp"
#include "tidewarp/simulation.hpp"

namespace tidewarp::devs {

namespace detail {
struct Installation;
}

/// A model on the kernel: LPs of one atomic or of a few, in the order of their ranks, and a last
/// one for the host if the top model has input ports. Run it through the simulation, which keeps
/// all it needs.
class Flattened {
 public:
  /// Throws `ModelError`, before it adds any LP. The atomics start at the simulation's `now()`.
  Flattened(const Model& model, Simulation& simulation);

  /// Runs the simulation to the end of this model's next step. Returns false if there was none, or
  /// if something else ended the run, such as `Step::stop`.
  bool step();

  /// Puts a value on an input port of the top model, at a time not before the simulation's `now()`.
  template <class T>
  void inject(const Port& port, Time time, T value) {
    inject_value(port, time, typeid(T), std::make_shared<const T>(std::move(value)));
  }

  /// An atomic's committed state, before and between runs.
  template <class T>
  const T& operator[](Atomic<T> atomic) const {
    return *static_cast<const T*>(state(atomic));
  }

  /// Calls `edit(state)` between runs. A time advance that it changes counts from `now()`. If it
  /// throws, or leaves a bad time advance, the state stays as it was.
  template <class T, class Function>
  void change(Atomic<T> atomic, Function edit) {
    change_state(atomic, [&edit](void* state) { edit(*static_cast<T*>(state)); });
  }

  template <class T>
  [[nodiscard]] LpId lp_of(Atomic<T> atomic) const {
    return find_lp(atomic);
  }

 private:
  void inject_value(const Port& port, Time time, const std::type_info& type,
                    detail::AnyValue value);
  void change_state(Component atomic, const detail::Edit& edit);
  [[nodiscard]] bool within_parallel_instant(Time time);
  [[nodiscard]] const void* state(Component atomic) const;
  [[nodiscard]] LpId find_lp(Component atomic) const;

  Simulation* simulation_;
  detail::Installation* installed_ = nullptr;
};

}  // namespace tidewarp::devs
