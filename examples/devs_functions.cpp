// A bank counter as plain data and one free function for each event.

#include <tidewarp/event_functions.hpp>

using tidewarp::call;
using tidewarp::Context;

struct Counter {
  int present = 0;
  int served = 0;
};

void leave(Counter& counter, Context& ctx) {
  ++counter.served;
  if (--counter.present > 0) call<leave>(ctx, 3.0);
}

void arrive(Counter& counter, Context& ctx, int still_to_come) {
  if (counter.present++ == 0) call<leave>(ctx, 3.0);
  if (still_to_come > 0) call<arrive>(ctx, 2.0, still_to_come - 1);
}

void start(Counter& /*counter*/, Context& ctx) { call<arrive>(ctx, 0.0, 9); }

int main() {
  tidewarp::Simulation sim;
  const auto counter = sim.add(tidewarp::FunctionLp<Counter>{});
  sim.run();
  return sim[counter].state.served == 10 && sim.now() == 30 ? 0 : 1;
}
