#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <typeinfo>
#include <utility>
#include <vector>

#include "tidewarp/devs/detail/erasure.hpp"
#include "tidewarp/devs/trace.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::devs {

enum class Formalism { classic, parallel };

/// The most deliveries and translations that flattening may give, over all output ports.
inline constexpr std::size_t max_links = 100'000'000;

/// The most atomics that may share an LP.
inline constexpr unsigned max_atomics_per_lp = 64;

/// The atomic of rank r draws from `Random(seed, first_stream + r)`, if its model is the first
/// thing in its simulation. No LP has that stream, nor any atomic of another model.
inline constexpr std::uint64_t first_stream = std::uint64_t{1} << 32U;

/// A model that breaks the rules of DEVS. The text names the component by its full path.
class ModelError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

class Port;

/// Names an atomic or a coupled model. Valid for as long as its model, or a simulator of it, lives.
class Component {
 public:
  /// One of its ports.
  Port operator[](std::string name) const;
  /// The names from the top model down, joined by dots.
  [[nodiscard]] std::string path() const;

  bool operator==(const Component&) const = default;

 protected:
  Component(detail::Structure* structure, std::uint32_t node)
      : structure_(structure), node_(node) {}

  void set_placement(const Placement& placement) const;
  void set_initial_elapsed(Time elapsed) const;

  detail::Structure* structure_;
  std::uint32_t node_;

 private:
  friend class Coupled;
  friend struct detail::Structure;
};

class Port {
 public:
  /// An element of a port array: `router["out"][3]`.
  Port operator[](std::size_t index) const;

 private:
  friend class Component;
  friend class Coupled;
  friend struct detail::Structure;

  Port(Component owner, std::string name) : owner_(owner), name_(std::move(name)) {}

  Component owner_;
  std::string name_;
};

inline Port Component::operator[](std::string name) const { return {*this, std::move(name)}; }

template <class T>
class Atomic : public Component {
 public:
  /// Hints for the automatic partition. A bond of 0 stands for the one that the hierarchy gives.
  /// An atomic with hints has an LP of its own.
  void place(const Placement& placement) const { set_placement(placement); }
  /// It starts with so much of its first time advance gone by.
  void initial_elapsed(Time elapsed) const { set_initial_elapsed(elapsed); }

 private:
  friend class Coupled;
  friend class Model;

  using Component::Component;
};

/// A coupled model under construction. Its faults are reported by `Model::check`, when the full
/// paths are known.
class Coupled : public Component {
 public:
  /// Adds an atomic with this initial state.
  template <class T>
  Atomic<T> add(std::string name, T initial) const {
    const Atomic<T> atomic = make_atomic(structure_, std::move(name), std::move(initial));
    add(atomic);
    return atomic;
  }
  /// Adds an empty coupled model.
  [[nodiscard]] Coupled add_coupled(std::string name) const;
  /// Adds a component that the same `Model` made.
  void add(Component component) const;

  /// Declares a port, which must come before its couplings.
  template <class T>
  void input(std::string name) const {
    declare(std::move(name), true, detail::value_type<T>);
  }
  template <class T>
  void output(std::string name) const {
    declare(std::move(name), false, detail::value_type<T>);
  }
  /// Declares a port array.
  template <class T>
  void input(const std::string& name, std::size_t count) const {
    declare_array(name, count, true, detail::value_type<T>);
  }
  template <class T>
  void output(const std::string& name, std::size_t count) const {
    declare_array(name, count, false, detail::value_type<T>);
  }

  /// Couples its own input or a component's output to a component's input or its own output.
  void connect(const Port& from, const Port& to) const { couple(from, to, nullptr); }

  /// The same, through `translate`, a pure function of one value whose type it spells out.
  template <class Function>
  void connect(const Port& from, const Port& to, Function translate) const {
    using From = decltype(detail::argument_of(std::function(translate)));
    using To = std::decay_t<std::invoke_result_t<const Function&, const From&>>;
    detail::Translator translator{&typeid(From), &typeid(To), {}};
    translator.apply = [call = std::move(translate)](const void* value) -> detail::AnyValue {
      return std::make_shared<const To>(call(*static_cast<const From*>(value)));
    };
    couple(from, to, &translator);
  }

  /// SELECT: each of its components once, the winner of a tie first. The default is the order in
  /// which they were added.
  void select(const std::vector<Component>& order) const;

 private:
  friend class Model;

  using Component::Component;

  template <class T>
  static Atomic<T> make_atomic(detail::Structure* structure, std::string name, T initial) {
    if constexpr (detail::is_sound_atomic<T>()) {
      return {structure, make_node(structure, std::move(name), &detail::AtomicTypeOf<T>::type,
                                   std::make_shared<const T>(std::move(initial)))};
    } else {
      return {structure, 0};  // It has failed to compile; this spares the errors that would follow.
    }
  }
  static std::uint32_t make_node(detail::Structure* structure, std::string name,
                                 const detail::AtomicType* type, detail::AnyValue initial);
  void declare(std::string name, bool is_input, const detail::ValueType& value) const;
  void declare_array(const std::string& name, std::size_t count, bool is_input,
                     const detail::ValueType& value) const;
  void couple(const Port& from, const Port& to, detail::Translator* translator) const;
};

/// A hierarchy of components, with their initial states. Any number of simulators can be made of
/// it. The first, like `check` and `dot`, freezes it: a later change throws `std::logic_error`.
class Model {
 public:
  /// `name` is that of the top coupled model. A name is not empty and has no dot.
  Model(std::string name, Formalism formalism);
  Model(Model&&) noexcept = default;
  Model& operator=(Model&&) noexcept = default;
  ~Model() = default;

  [[nodiscard]] Coupled top() const;

  /// A component to be added later, for building from the bottom up.
  template <class T>
  Atomic<T> atomic(std::string name, T initial) {
    return Coupled::make_atomic(structure().get(), std::move(name), std::move(initial));
  }
  Coupled coupled(std::string name);

  /// Calls `sink(time, value)` for each committed value on any port, in order.
  template <class T, class Sink>
  void observe(const Port& port, Sink sink) {
    add_observer(port, typeid(T), erased<T>(std::move(sink)));
  }

  /// Calls `sink(time, record)` for each `T` that a committed transition emits, in order.
  template <class T, class Sink>
  void on_output(Sink sink) {
    add_record_sink(typeid(T), tidewarp::detail::box<T>, erased<T>(std::move(sink)));
  }

  /// Calls `sink` for each initial state, committed transition and value on a port, in order.
  void trace(std::function<void(const Record&)> sink);

  /// At most so many atomics, neighbours in rank that are coupled, share an LP when it is
  /// flattened. The default, 0, chooses from the model's size. It changes speed and the digest,
  /// never a state or the trace.
  void atomics_per_lp(unsigned most);

  /// Throws `ModelError` for the first fault. The simulators and `dot` call it.
  void check() const;

  /// The hierarchy and its couplings, for Graphviz.
  [[nodiscard]] std::string dot() const;

 private:
  friend class Flattened;
  friend class HierarchicalSimulator;

  template <class T, class Sink>
  static std::function<void(Time, const void*)> erased(Sink sink) {
    return [call = std::move(sink)](Time time, const void* value) mutable {
      call(time, *static_cast<const T*>(value));
    };
  }

  [[nodiscard]] const std::shared_ptr<detail::Structure>& structure() const;
  void add_record_sink(const std::type_info& type, const tidewarp::detail::Box& box,
                       std::function<void(Time, const void*)> sink);
  void add_observer(const Port& port, const std::type_info& type,
                    std::function<void(Time, const void*)> sink);

  std::shared_ptr<detail::Structure> structure_;
};

}  // namespace tidewarp::devs
