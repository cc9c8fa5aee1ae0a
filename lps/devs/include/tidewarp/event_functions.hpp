#pragma once

// A model as plain data and free functions, one for each event:
//
//   void arrive(Shop& shop, Context& context);
//   void leave(Shop& shop, Context& context, const Customer& customer);
//
// A function `start(Shop&, Context&)` in the data's namespace, if there is one, runs at time 0.

#include <cstddef>
#include <type_traits>
#include <utility>

#include "tidewarp/tidewarp.hpp"

namespace tidewarp {

namespace detail {

struct NoArgument {};

template <class Function>
struct EventFunction;

template <class Data>
struct EventFunction<void (*)(Data&, Context&)> {
  using State = Data;
  using Argument = NoArgument;
};

template <class Data, class Given>
struct EventFunction<void (*)(Data&, Context&, Given)> {
  using State = Data;
  using Argument = std::decay_t<Given>;
};

/// Outside the LP, whose own `start` would hide the free one.
template <class State>
void start_functions(State& state, Context& context) {
  if constexpr (requires { start(state, context); }) start(state, context);
}

}  // namespace detail

/// The message that calls `Function`. For `Simulation::inject`, and for a timer or a priority.
template <auto Function>
struct Call {
  typename detail::EventFunction<decltype(Function)>::Argument argument{};
};

/// The LP that holds the data.
template <class State>
struct FunctionLp {
  State state;

  void start(Context& context) { detail::start_functions(state, context); }

  template <auto Function>
  void handle(Context& context, [[maybe_unused]] const Call<Function>& event) {
    if constexpr (std::is_same_v<decltype(event.argument), detail::NoArgument>) {
      Function(state, context);
    } else {
      Function(state, context, event.argument);
    }
  }
};

/// Calls `Function` on the data of the LP `to` after `delay`.
template <auto Function, class State, class... Given>
void call(Context& context, Address<FunctionLp<State>> to, Time delay, Given&&... argument) {
  using Expected = typename detail::EventFunction<decltype(Function)>::Argument;
  constexpr std::size_t expected = std::is_same_v<Expected, detail::NoArgument> ? 0 : 1;
  static_assert(sizeof...(argument) == expected,
                "give an event function the one argument that it takes, or none");
  context.send(to, delay, Call<Function>{std::forward<Given>(argument)...});
}

/// The same on this LP: `call<leave>(context, 2.5, customer)`.
template <auto Function, class... Given>
void call(Context& context, Time delay, Given&&... argument) {
  using State = typename detail::EventFunction<decltype(Function)>::State;
  call<Function>(context, Address<FunctionLp<State>>(context.id()), delay,
                 std::forward<Given>(argument)...);
}

}  // namespace tidewarp
