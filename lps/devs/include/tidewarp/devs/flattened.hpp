#pragma once

#include <memory>
#include <typeinfo>
#include <utility>

#include "tidewarp/devs/model.hpp"
#include "tidewarp/simulation.hpp"

namespace tidewarp::devs {

/// A model on the kernel: LPs of one atomic or of a few, in the order of their ranks, and a last
/// one for the host if the top model has input ports. Run it through the simulation, which keeps
/// all it needs.
class Flattened {
 public:
  /// Throws `ModelError`, before it adds any LP.
  Flattened(const Model& model, Simulation& simulation);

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

  template <class T>
  [[nodiscard]] LpId lp_of(Atomic<T> atomic) const {
    return find_lp(atomic);
  }

 private:
  void inject_value(const Port& port, Time time, const std::type_info& type,
                    detail::AnyValue value);
  [[nodiscard]] const void* state(Component atomic) const;
  [[nodiscard]] LpId find_lp(Component atomic) const;

  Simulation* simulation_;
  const detail::Wiring* wiring_ = nullptr;
};

}  // namespace tidewarp::devs
