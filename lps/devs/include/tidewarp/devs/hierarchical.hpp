#pragma once

#include <cstdint>
#include <memory>
#include <typeinfo>
#include <utility>

#include "tidewarp/devs/model.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::devs {

namespace detail {
class RootCoordinator;
}

/// The abstract simulator of the DEVS literature, on one thread and without the kernel: a simulator
/// for each atomic, and a coordinator with a heap for each coupled model. It is the reference that
/// a flattened model must equal, random streams included.
class HierarchicalSimulator {
 public:
  /// Starts the atomics. Of `options` it uses `seed` and `zero_delay_limit`.
  explicit HierarchicalSimulator(const Model& model, const Options& options = {});
  HierarchicalSimulator(HierarchicalSimulator&& other) noexcept;
  HierarchicalSimulator& operator=(HierarchicalSimulator&& other) noexcept;
  ~HierarchicalSimulator();

  /// Takes the steps with time < `end`. Throws `RunError` for an atomic's exception. After any
  /// exception from a step the states can be read, but the run cannot go on.
  void run_until(Time end);
  void run() { run_until(never); }
  /// Takes one step, if any remains. Classic: one input from the host, or one selection. Parallel:
  /// one round of outputs and transitions. Returns false if there was none, or if an atomic has
  /// called `Step::stop`.
  bool step();

  /// Puts a value on an input port of the top model, at a time not before `now()`.
  template <class T>
  void inject(const Port& port, Time time, T value) {
    inject_value(port, time, typeid(T), std::make_shared<const T>(std::move(value)));
  }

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

  /// Whether `Step::stop` ended the last run or step. A later one goes on from there.
  [[nodiscard]] bool stopped() const;
  /// The finite `end` that the last run reached; otherwise the time of the last step.
  [[nodiscard]] Time now() const;
  /// The time of the next step, or `never`.
  [[nodiscard]] Time next_time() const;
  /// So far, of all atomics. A confluent transition is one.
  [[nodiscard]] std::uint64_t transitions() const;

 private:
  void inject_value(const Port& port, Time time, const std::type_info& type,
                    detail::AnyValue value);
  void change_state(Component atomic, const detail::Edit& edit);
  [[nodiscard]] const void* state(Component atomic) const;

  std::unique_ptr<detail::RootCoordinator> root_;
};

}  // namespace tidewarp::devs
