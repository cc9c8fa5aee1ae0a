// A user's program with several models, for own_model_test.py.

#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <stdexcept>
#include <tidewarp/app.hpp>
#include <tidewarp/event_graph.hpp>

namespace {

namespace app = tidewarp::app;
using tidewarp::Context;

template <class Cargo>
struct Baton {};
struct Lap {
  int number;
  std::string remark;
};

/// Runner t % 3 has the baton at each whole time t from 1 on.
struct Runner {
  tidewarp::Address<Runner> next;
  double slow_at = -1;
  double fall_at = -1;
  int laps = 0;

  void handle(Context& ctx, const Baton<Lap>& baton) {
    if (ctx.now() == fall_at) throw std::runtime_error("fell");
    ctx.emit(Lap{++laps, "=good, \"so far\""});
    ctx.send(next, ctx.now() == slow_at ? 1.5 : 1.0, baton);
  }
};

/// A `fault` strikes only in the first run of the process, as a race might.
app::Results run_relay(const app::Settings& settings, app::Run& run) {
  static std::atomic<int> runs = 0;
  const std::string fault = runs++ == 0 ? settings.choice("fault") : "none";
  const double at = settings.real("at");
  tidewarp::Simulation& sim = run.simulation();
  const auto runners = sim.add<Runner>(3);
  for (std::size_t i = 0; i < 3; ++i) {
    sim[runners[i]] = {runners[(i + 1) % 3], fault == "slow" ? at : -1, fault == "fall" ? at : -1};
  }
  sim.name(runners[0], settings.text("captain"));
  sim.inject(runners[1], 1.0, Baton<Lap>{});
  run.trace<Lap>("lap", &Lap::number);
  run.trace<Lap>("remark", [](const Lap& lap) { return lap.remark; });
  if (fault != "idle") run.simulate(fault == "short" ? at : tidewarp::never);

  std::vector<int> laps;
  for (const auto runner : runners) laps.push_back(sim[runner].laps);
  return {{fault == "twin" ? "clean" : "laps", laps},
          {"clean", fault != "result"},
          {"team", app::Results{{"captain", settings.text("captain")}, {"pace", 0.5}}}};
}

/// Two counters of one event graph, which tick at times 1, 2 and so on.
app::Results run_counters(const app::Settings& /*settings*/, app::Run& run) {
  struct Counter {
    int count = 0;
  };
  tidewarp::graph::Graph<Counter> graph("counter");
  const auto tick = graph.event("Tick", [](Counter& s) { ++s.count; });
  const auto one = [](const Counter&, Context&) { return 1.0; };
  graph.edge(graph.start(), tick).after("1", one);
  graph.edge(tick, tick).after("1", one);
  graph.watch("half", [](const Counter& s) { return s.count / 2.0; });
  const auto first = graph.add_to(run.simulation());
  graph.add_to(run.simulation());
  run.simulate();
  return {{"count", run.simulation()[first].state.count}};
}

struct Load {};
struct Fetch {};

/// In a true run each `Fetch` comes after its `Load`.
struct Shelf {
  std::string fault;
  int stock = 0;

  void handle(Context& /*ctx*/, const Load& /*load*/) { ++stock; }
  void handle(Context& ctx, const Fetch& /*fetch*/) {
    static std::atomic<int> fetches = 0;
    if (fault == "static") stock += fetches++ % 7;
    if (stock == 0 && fault == "abort") std::abort();
    while (fault == "stuck" || (stock == 0 && fault == "loop")) ::usleep(1000);
    if (stock-- == 0) throw std::logic_error("empty");
    if (fault == "tiny" && ctx.now() > 5) ctx.send(ctx.self(*this), 1e-30, Load{});
  }
};

template <class Message>
struct Clerk {
  tidewarp::Address<Shelf> shelf;
  double delay = 0;

  void start(Context& ctx) const { handle(ctx, Load{}); }
  void handle(Context& ctx, const Load& tick) const {
    ctx.send(shelf, delay, Message{});
    ctx.send(ctx.self(*this), 1.0, tick);
  }
};

app::Results run_shop(const app::Settings& settings, app::Run& run) {
  tidewarp::Simulation& sim = run.simulation();
  const auto shelf = sim.add(Shelf{settings.choice("fault")});
  sim.name(shelf, "top shelf");
  sim.add(Clerk<Load>{shelf, 0.25});
  sim.add(Clerk<Fetch>{shelf, 0.5});
  run.simulate();
  return {{"stock", sim[shelf].stock}};
}

}  // namespace

int main(int argc, char** argv) {
  const char* version = std::getenv("RELAY_VERSION");  // NOLINT(concurrency-mt-unsafe)
  const app::Model relay{
      .name = "relay",
      .parameters = {app::choice("fault", "none",
                                 {"none", "slow", "short", "fall", "result", "idle", "twin"}, ""),
                     app::real("at", 0, 0, 1e9, "when the fault strikes"),
                     app::text("captain", "Ann", "the name of LP 0")},
      .end = 7,
      .run = run_relay,
      .version = version == nullptr ? "" : version};
  const app::Model shop{
      .name = "shop",
      .parameters = {app::choice("fault", "none",
                                 {"none", "abort", "loop", "stuck", "static", "tiny"}, ""),
                     app::text("sign", "", "")},
      .end = 300,
      .run = run_shop};
  return app::main(argc, argv, "own",
                   {relay, {.name = "counters", .end = 3, .run = run_counters}, shop});
}
