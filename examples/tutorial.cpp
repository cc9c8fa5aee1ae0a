#include <cstddef>
#include <iostream>
#include <tidewarp/stats.hpp>
#include <tidewarp/tidewarp.hpp>

struct Job {};
struct Done {};

struct Station {
  tidewarp::Address<Station> next;
  int jobs = 4;
  tidewarp::TimeAverage busy;

  void start(tidewarp::Context& ctx) { serve(ctx); }

  void handle(tidewarp::Context& ctx, const Job&) {
    if (++jobs == 1) serve(ctx);
  }

  void handle(tidewarp::Context& ctx, const Done&) {
    ctx.send(next, 0.0, Job{});
    busy.set(ctx.now(), 0);
    if (--jobs > 0) serve(ctx);
  }

  void serve(tidewarp::Context& ctx) {
    busy.set(ctx.now(), 1);
    ctx.send(ctx.self(*this), ctx.random().exponential(1.0), Done{});
  }
};

double utilization(unsigned threads) {
  constexpr std::size_t count = 1000;
  tidewarp::Simulation sim({.threads = threads, .seed = 1});
  const auto stations = sim.add<Station>(count);
  for (std::size_t i = 0; i < count; ++i) sim[stations[i]].next = stations[(i + 1) % count];

  const tidewarp::Report report = sim.run_until(1000.0);

  double mean = 0;
  for (const auto station : stations) mean += sim[station].busy.mean(sim.now()) / count;
  std::cout << "threads " << report.threads << ": utilization " << mean << ", "
            << report.committed_events << " events, " << report.rolled_back_events << " undone\n";
  return mean;
}

int main() {
  const double sequential = utilization(1);
  const double parallel = utilization(4);
  return parallel == sequential && parallel > 0.79 && parallel < 0.82 ? 0 : 1;
}
