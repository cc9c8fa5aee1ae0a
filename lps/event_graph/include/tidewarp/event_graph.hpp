#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "tidewarp/detail/graph_core.hpp"
#include "tidewarp/simulation.hpp"

// Event graphs. Each function given to a graph takes the state and then, if it needs them, a
// `Context&` and the parameter of the event that is occurring, in that order. Only an event's own
// function may change the state.

namespace tidewarp::graph {

/// The parameter of an event that has none.
struct None {};

/// The message that makes an event occur in a graph's LP. `Event::operator()` makes one.
template <class Parameter = None>
struct Occurrence {
  const detail::EventName* event;
  Parameter parameter;
};

/// Emitted after each event, if the host listens: its name, and the watched variables.
struct Step {
  std::string event;
  std::vector<std::pair<std::string, double>> variables{};
};

template <class State>
class Graph;

/// Names an event of a graph, for as long as the graph or a simulation of it lives.
template <class Parameter = None>
class Event {
 public:
  Event() = default;

  /// For `Context::send` and `Simulation::inject`.
  Occurrence<Parameter> operator()(Parameter parameter) const {
    return {name_, std::move(parameter)};
  }
  Occurrence<Parameter> operator()() const
    requires std::is_same_v<Parameter, None>
  {
    return {name_, {}};
  }

  bool operator==(const Event&) const = default;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(name_);
  }

 private:
  template <class State>
  friend class Graph;
  explicit Event(const detail::EventName* name) : name_(name) {}

  const detail::EventName* name_ = nullptr;
};

namespace detail {

/// An occurrence that is on the agenda.
template <class Parameter>
struct Ticketed {
  Occurrence<Parameter> occurrence;
  std::uint64_t ticket;
};

template <class Parameter>
concept Keyed = std::is_integral_v<Parameter> || std::is_enum_v<Parameter> ||
                requires(const Parameter& parameter) { parameter.key(); };

template <class Parameter>
Agenda::Entry entry_of(const Ticketed<Parameter>& message, Time time) {
  const auto& [event, parameter] = message.occurrence;
  std::int64_t key = 0;
  if constexpr (requires { parameter.key(); }) {
    key = static_cast<std::int64_t>(parameter.key());
  } else if constexpr (Keyed<Parameter>) {
    key = static_cast<std::int64_t>(parameter);
  }
  return {event->index, key, time, message.ticket};
}

}  // namespace detail

/// An LP that runs a graph on its own state. `Graph::add_to` makes them.
template <class State>
class Lp {
 public:
  void start(Context& ctx) { handle(ctx, Occurrence<>{core_->first_event(), {}}); }

  template <class Parameter>
  void handle(Context& ctx, const Occurrence<Parameter>& message) {
    core_->fire(message.event, {ctx, this, &message.parameter, agenda_ ? &*agenda_ : nullptr});
  }

  template <class Parameter>
  void handle(Context& ctx, const detail::Ticketed<Parameter>& message) {
    agenda_->remove(detail::entry_of(message, ctx.now()));
    handle(ctx, message.occurrence);
  }

  /// For the check mode, which trusts only a member `==`.
  bool operator==(const Lp& other) const
    requires requires(const State& it) { it.operator==(it); }
  {
    return state == other.state;
  }

  State state;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(state, agenda_);
  }

 private:
  friend class Graph<State>;
  Lp(const detail::GraphCore* core, State initial) : state(std::move(initial)), core_(core) {
    if (core->has_cancelling_edges()) agenda_.emplace();
  }

  const detail::GraphCore* core_;
  std::optional<detail::Agenda> agenda_;
};

namespace detail {

/// `State` is const for all but an event's own function.
template <class Result, class State, class Parameter, class Function>
Rule<Result> make_rule(Function function) {
  return [call = std::move(function)](const Firing& firing) {
    State& state = static_cast<Lp<std::remove_const_t<State>>*>(firing.lp)->state;
    [[maybe_unused]] const auto& parameter = *static_cast<const Parameter*>(firing.parameter);
    if constexpr (std::is_invocable_v<const Function&, State&, Context&, const Parameter&>) {
      return static_cast<Result>(std::invoke(call, state, firing.ctx, parameter));
    } else if constexpr (std::is_invocable_v<const Function&, State&, Context&>) {
      return static_cast<Result>(std::invoke(call, state, firing.ctx));
    } else if constexpr (std::is_invocable_v<const Function&, State&, const Parameter&>) {
      return static_cast<Result>(std::invoke(call, state, parameter));
    } else {
      static_assert(std::is_invocable_v<const Function&, State&>,
                    "a graph's function takes the state (const, unless it is an event's own), and "
                    "then may take a Context& and the occurring event's parameter");
      return static_cast<Result>(std::invoke(call, state));
    }
  };
}

template <class State, class To>
struct SchedulingArc final : Arc {
  void follow(const Firing& firing) const override {
    const Time wait = delay ? delay(firing) : 0.0;
    Occurrence<To> occurrence{to.get(), parameter(firing)};
    const auto& lp = *static_cast<const Lp<State>*>(firing.lp);
    if (remote) {
      firing.ctx.send(recipient(firing), wait, std::move(occurrence), priority);
    } else if (!cancellable) {
      firing.ctx.send(firing.ctx.self(lp), wait, std::move(occurrence), priority);
    } else {
      Ticketed<To> message{std::move(occurrence), firing.agenda->new_ticket()};
      const Agenda::Entry entry = entry_of(message, firing.ctx.now() + wait);
      firing.agenda->add(entry, firing.ctx.schedule(lp, wait, std::move(message), priority));
    }
  }

  Rule<To> parameter;
  Rule<Recipient<Occurrence<To>>> recipient;
};

}  // namespace detail

/// Sets up a scheduling edge. The labels are for `Graph::dot`.
template <class State, class From, class To>
class Edge {
 public:
  /// The edge is followed only if `condition` holds, after the state has changed.
  template <class Function>
  Edge& when(const std::string& label, Function condition) {
    arc().condition = detail::make_rule<bool, const State, From>(std::move(condition));
    arc().condition_label = label;
    return *this;
  }

  Edge& after(Time delay) {
    core_->set_delay(arc_, delay);
    return *this;
  }
  template <class Function>
  Edge& after(const std::string& label, Function delay) {
    arc().delay = detail::make_rule<Time, const State, From>(std::move(delay));
    arc().delay_label = label;
    return *this;
  }

  /// Gives the target's parameter. Without it, a parameter of the same type is passed on.
  template <class Function>
  Edge& with(const std::string& label, Function parameter) {
    arc().parameter = detail::make_rule<To, const State, From>(std::move(parameter));
    arc().parameter_label = label;
    arc().lacks_parameter = false;
    return *this;
  }

  Edge& priority(Priority value) {
    arc().priority = value;
    return *this;
  }

  /// The event occurs in the LP whose address `address` gives, which runs the event's graph.
  template <class Function>
  Edge& to(Function address) {
    arc().recipient =
        detail::make_rule<Recipient<Occurrence<To>>, const State, From>(std::move(address));
    arc().remote = true;
    return *this;
  }

 private:
  friend class Graph<State>;
  using Arc = detail::SchedulingArc<State, To>;

  Edge(const detail::GraphCore* core, Arc* made) : core_(core), arc_(made) {}
  Arc& arc() { return core_->edit(arc_); }

  const detail::GraphCore* core_;
  Arc* arc_;
};

/// Sets up a cancelling edge.
template <class State, class From, class To>
class CancellingEdge {
 public:
  template <class Function>
  CancellingEdge& when(const std::string& label, Function condition) {
    core_->edit(arc_).condition = detail::make_rule<bool, const State, From>(std::move(condition));
    arc_->condition_label = label;
    return *this;
  }

  /// Only an occurrence with the whole number that `key` gives as its parameter, or as its
  /// parameter's `key()`.
  template <class Function>
  CancellingEdge& matching(const std::string& label, Function key) {
    static_assert(detail::Keyed<To>,
                  "to be matched, a parameter must be an integer or an enum, or have a key()");
    core_->edit(arc_).key = detail::make_rule<std::int64_t, const State, From>(std::move(key));
    arc_->parameter_label = label;
    return *this;
  }

  /// Every such occurrence, not only the earliest.
  CancellingEdge& all() {
    core_->edit(arc_).cancels_all = true;
    return *this;
  }

 private:
  friend class Graph<State>;
  CancellingEdge(const detail::GraphCore* core, detail::Arc* made) : core_(core), arc_(made) {}

  const detail::GraphCore* core_;
  detail::Arc* arc_;
};

/// Events that change a `State`, and edges by which they schedule and cancel one another. A mistake
/// throws `std::invalid_argument`, and a change after `add_to` throws `std::logic_error`.
template <class State>
class Graph {
 public:
  explicit Graph(std::string name) : core_(std::make_shared<detail::GraphCore>(std::move(name))) {
    event("Start");
  }
  Graph(Graph&&) noexcept = default;
  Graph& operator=(Graph&&) noexcept = default;

  /// The event `Start`, which occurs in each LP at time 0.
  [[nodiscard]] Event<> start() const { return Event<>(core_->first_event()); }

  template <class Parameter = None, class Function>
  Event<Parameter> event(std::string name, Function change) {
    return Event<Parameter>(core_->add_event(
        std::move(name), detail::make_rule<void, State, Parameter>(std::move(change))));
  }
  /// An event that changes no state.
  template <class Parameter = None>
  Event<Parameter> event(std::string name) {
    return Event<Parameter>(core_->add_event(std::move(name), {}));
  }

  /// `from` schedules `to`, by default always and at once. An event's edges, of both kinds, are
  /// followed in the order they were added.
  template <class From, class To>
  Edge<State, From, To> edge(Event<From> from, Event<To> to) {
    auto arc = std::make_unique<detail::SchedulingArc<State, To>>();
    if constexpr (std::is_same_v<To, None>) {
      arc->parameter = [](const detail::Firing&) { return None{}; };
    } else if constexpr (std::is_same_v<To, From> && std::is_copy_constructible_v<To>) {
      arc->parameter = [](const detail::Firing& it) {
        return *static_cast<const To*>(it.parameter);
      };
    } else {
      arc->lacks_parameter = true;
    }
    const Edge<State, From, To> made(core_.get(), arc.get());
    core_->add_arc(from.name_, to.name_, std::move(arc));
    return made;
  }

  /// `from` takes back the earliest pending occurrence of `to` that the LP scheduled for itself, if
  /// there is one. Of several at one time, it is the first that was scheduled.
  template <class From, class To>
  CancellingEdge<State, From, To> cancel(Event<From> from, Event<To> to) {
    auto arc = std::make_unique<detail::Arc>();
    arc->cancels = true;
    const CancellingEdge<State, From, To> made(core_.get(), arc.get());
    core_->add_arc(from.name_, to.name_, std::move(arc));
    return made;
  }

  /// Adds a variable to each `Step`. `read` takes only the state.
  template <class Function>
  void watch(std::string name, Function read) {
    core_->add_variable(std::move(name), [call = std::move(read)](const detail::Firing& firing) {
      return static_cast<double>(
          std::invoke(call, static_cast<const Lp<State>*>(firing.lp)->state));
    });
  }

  /// Adds `count` LPs that run this graph from `state`. The simulation keeps the graph alive.
  Group<Lp<State>> add_to(Simulation& sim, std::size_t count, State state) {
    core_->seal();
    sim.share(core_);
    const auto lps = sim.add<Lp<State>>(count, Lp<State>(core_.get(), std::move(state)));
    sim.name(lps, [name = core_->name(), count](std::size_t position) {
      return count == 1 ? name : name + "[" + std::to_string(position) + "]";
    });
    return lps;
  }
  Address<Lp<State>> add_to(Simulation& sim, State state = {}) {
    return add_to(sim, 1, std::move(state))[0];
  }

  /// The graph in Graphviz's language.
  [[nodiscard]] std::string dot() const { return core_->dot(); }

 private:
  std::shared_ptr<detail::GraphCore> core_;
};

}  // namespace tidewarp::graph
