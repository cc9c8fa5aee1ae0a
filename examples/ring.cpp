// A ring of stations. Each serves its jobs one at a time, and passes them to the next.

#include <cstdint>
#include <tidewarp/app.hpp>
#include <tidewarp/stats.hpp>

namespace app = tidewarp::app;

struct Job {};
struct Done {};
struct Departure {
  std::int64_t jobs_left;
};

struct Station {
  tidewarp::Address<Station> next;
  std::int64_t jobs = 0;
  tidewarp::TimeAverage busy;

  void start(tidewarp::Context& ctx) { serve(ctx); }

  void handle(tidewarp::Context& ctx, const Job&) {
    if (++jobs == 1) serve(ctx);
  }

  void handle(tidewarp::Context& ctx, const Done&) {
    ctx.send(next, 0.0, Job{});
    busy.set(ctx.now(), 0);
    if (--jobs > 0) serve(ctx);
    ctx.emit(Departure{jobs});
  }

  void serve(tidewarp::Context& ctx) {
    busy.set(ctx.now(), 1);
    ctx.send(ctx.self(*this), ctx.random().exponential(1.0), Done{});
  }
};

app::Results run_ring(const app::Settings& settings, app::Run& run) {
  const auto count = static_cast<std::size_t>(settings.integer("stations"));
  tidewarp::Simulation& sim = run.simulation();
  const auto stations = sim.add<Station>(count);
  for (std::size_t i = 0; i < count; ++i) {
    sim[stations[i]].next = stations[(i + 1) % count];
    sim[stations[i]].jobs = settings.integer("jobs");
  }
  run.trace<Departure>("jobs_left", &Departure::jobs_left);

  run.simulate();

  double busy = 0;
  for (const auto station : stations) busy += sim[station].busy.mean(sim.now());
  return {{"utilization", busy / static_cast<double>(count)}};
}

int main(int argc, char** argv) {
  return app::main(argc, argv,
                   {.name = "ring",
                    .summary = "stations that pass jobs round",
                    .parameters = {app::integer("stations", 1000, 1, 1e7, "in the ring"),
                                   app::integer("jobs", 4, 1, 1e6, "at each station at the start")},
                    .end = 1000,
                    .run = run_ring});
}
