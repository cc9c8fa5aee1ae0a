#pragma once

// Small atomics for both formalisms, and a way to run one test on both simulators.

#include <gtest/gtest.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tidewarp/devs.hpp"

namespace tidewarp::devs::test {

/// Sends `value` after each of its gaps.
struct Source {
  using Out = Output<"out", int>;
  using Ports = devs::Ports<Out>;

  int value = 0;
  std::vector<Time> gaps{};
  std::size_t sent = 0;

  [[nodiscard]] Time time_advance() const { return sent < gaps.size() ? gaps[sent] : never; }
  void output(Outputs<Ports>& outputs) const { outputs.put(Out{}, value); }
  void internal(Step& /*step*/) { ++sent; }
};

/// Logs its transitions: `i` for an internal one, and the values of an external one in brackets.
/// After an input it waits for `response` or, if that is not set, for what remained.
struct Probe {
  using In = Input<"in", int>;
  using Out = Output<"out", int>;
  using Ports = devs::Ports<In, Out>;

  Time sigma = never;
  std::optional<Time> response{};
  int last = 0;
  std::string log{};
  std::vector<Time> elapsed{};

  [[nodiscard]] Time time_advance() const { return sigma; }
  void output(Outputs<Ports>& outputs) const { outputs.put(Out{}, last); }
  void internal(Step& step) {
    log += 'i';
    elapsed.push_back(step.elapsed());
    sigma = never;
  }
  void external(Step& step, In /*port*/, int value) { take(step, {value}); }
  void external(Step& step, const Bag<Ports>& bag) { take(step, bag[In{}]); }
  void describe(Variables& variables) const { variables.add("log", log); }

  void take(const Step& step, const std::vector<int>& values) {
    log += '(';
    for (const int value : values) log += std::to_string(last = value);
    log += ')';
    elapsed.push_back(step.elapsed());
    sigma = response.value_or(sigma - step.elapsed());
  }
};

inline Options one_thread() { return {.threads = 1}; }

/// Runs the model to its end on each simulator, and gives `inspect` an atomic's last state.
template <class T, class Inspect>
void on_both_simulators(const Model& model, Atomic<T> atomic, Inspect inspect) {
  {
    SCOPED_TRACE("hierarchical");
    HierarchicalSimulator simulator(model);
    simulator.run();
    inspect(simulator[atomic]);
  }
  SCOPED_TRACE("flattened");
  Simulation simulation(one_thread());
  const Flattened flattened(model, simulation);
  simulation.run();
  inspect(flattened[atomic]);
}

/// The text of the `Error` that `action` throws.
template <class Error>
std::string error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace tidewarp::devs::test
