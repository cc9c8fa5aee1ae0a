// Finds out why a model rolls back and what more workers would give it, and writes a web page.

#include <fstream>
#include <iostream>
#include <tidewarp/html_report.hpp>
#include <tidewarp/tidewarp.hpp>

struct Rumour {};

struct Gossip {
  tidewarp::Group<Gossip> all;

  void start(tidewarp::Context& ctx) const { handle(ctx, Rumour{}); }
  void handle(tidewarp::Context& ctx, const Rumour& rumour) const {
    ctx.send(all[ctx.random().below(all.size())], ctx.random().exponential(1.0), rumour);
  }
};

void experiment(const tidewarp::Options& options, const tidewarp::Inspector& inspect) {
  tidewarp::Simulation sim(options);
  const auto all = sim.add<Gossip>(64);
  for (const auto lp : all) sim[lp].all = all;
  sim.run_until(100.0);
  inspect(sim);
}

int main() {
  const tidewarp::Scaling scaling = tidewarp::estimate_scaling(experiment, {}, {2, 8, 32});
  for (const auto& point : scaling.points) {
    std::cout << point.workers << " workers: at most " << point.speedup_bound << ", estimated "
              << point.estimated_speedup << '\n';
  }

  std::ofstream page("gossip.html");
  experiment({.threads = 2, .diagnose = true}, [&](const tidewarp::Simulation& sim) {
    std::cout << sim.diagnosis().traffic[0][1] << " messages went from worker 0 to worker 1\n";
    page << tidewarp::html_report(sim, {.title = "Gossip", .scaling = scaling});
  });

  // No two workers can be more than twice as fast as one.
  const double bound = scaling.points.at(0).speedup_bound;
  return page.flush() && bound > 1 && bound <= 2 ? 0 : 1;
}
