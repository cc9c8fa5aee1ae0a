// A call centre whose callers hang up if they wait too long, as an event graph.

#include <cmath>
#include <deque>
#include <iostream>
#include <tidewarp/event_graph.hpp>

using tidewarp::Context;

struct Centre {
  std::deque<int> waiting;
  bool busy = false;
  int calls = 0;
  int answered = 0;  // The caller who was answered last.
  int lost = 0;
};

tidewarp::graph::Graph<Centre> call_centre() {
  tidewarp::graph::Graph<Centre> graph("centre");
  const auto call = graph.event("Call", [](Centre& s) { s.waiting.push_back(++s.calls); });
  const auto answer = graph.event("Answer", [](Centre& s) {
    s.busy = true;
    s.answered = s.waiting.front();
    s.waiting.pop_front();
  });
  const auto finish = graph.event("Finish", [](Centre& s) { s.busy = false; });
  const auto hang_up = graph.event<int>("HangUp", [](Centre& s, int caller) {
    std::erase(s.waiting, caller);
    ++s.lost;
  });

  const auto minute = [](const Centre&, Context& ctx) { return ctx.random().exponential(1.0); };
  const auto can_answer = [](const Centre& s) { return !s.busy && !s.waiting.empty(); };
  const tidewarp::Priority first{-1};

  graph.edge(graph.start(), call);
  graph.edge(call, call).after("gap", minute);
  graph.edge(call, hang_up).after("patience", minute).with("caller", &Centre::calls);
  graph.edge(call, answer).when("idle", can_answer).priority(first);
  graph.cancel(answer, hang_up).matching("caller", &Centre::answered);
  graph.edge(answer, finish).after("talk", minute);
  graph.edge(finish, answer).when("someone waits", can_answer).priority(first);
  return graph;
}

int main() {
  tidewarp::Simulation sim;
  const auto centre = call_centre().add_to(sim);
  sim.run_until(100'000);
  const Centre& result = sim[centre].state;

  // With all three rates equal, the callers present are Poisson with mean 1, and 1/e are lost.
  const double lost = static_cast<double>(result.lost) / result.calls;
  std::cout << "lost " << lost << '\n' << call_centre().dot();
  return std::abs(lost - std::exp(-1.0)) < 0.01 ? 0 : 1;
}
