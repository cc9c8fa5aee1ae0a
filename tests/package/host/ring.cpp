// Eight stations on two threads pass one token round, a hop in each unit of time. Before time 81
// each has seen it ten times, and station 1 did so at 1, 9, ..., 73.

#include <exception>
#include <iostream>
#include <tidewarp/tidewarp.hpp>

struct Token {};

struct Station {
  tidewarp::Address<Station> next;
  double times_of_visits = 0;

  void handle(tidewarp::Context& ctx, const Token& token) {
    times_of_visits += ctx.now();
    ctx.send(next, 1.0, token);
  }
};

int main() try {
  tidewarp::Simulation sim({.threads = 2});
  const auto ring = sim.add<Station>(8);
  for (std::size_t i = 0; i < ring.size(); ++i) sim[ring[i]].next = ring[(i + 1) % ring.size()];
  sim.inject(ring[1], 1.0, Token{});
  const tidewarp::Report report = sim.run_until(81.0);

  const double mean = sim[ring[1]].times_of_visits / 10;
  std::cout << report.committed_events << " events; mean time of a visit " << mean << '\n';
  return report.committed_events == 80 && mean == 37.0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
