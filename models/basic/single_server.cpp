#include "models/basic/single_server.hpp"

#include <fmt/format.h>

#include <limits>

#include "models/work.hpp"
#include "tidewarp/event_graph.hpp"
#include "tidewarp/stats.hpp"
#include "tidewarp/undoable.hpp"

namespace tidewarp::models {
namespace {

struct ServerState {
  TimeAverage q;  // The jobs that wait.
  TimeAverage m;  // 1 while the machine is busy.
  UndoableDeque<Time> arrival_times;
  Time arrival_in_service = 0;
  std::size_t arrived = 0;
  Tally waiting;
  Tally sojourn;
};

/// Each job's gap or service time: listed, or else exponential.
struct JobTimes {
  Time of(std::size_t job, Context& ctx) const {
    return listed.empty() ? ctx.random().exponential(mean) : listed.at(job);
  }

  std::vector<double> listed;
  double mean;
};

/// A list sets the number of jobs.
std::size_t server_jobs(const JobTimes& gaps, const JobTimes& services) {
  const std::size_t arrivals = gaps.listed.size();
  const std::size_t served = services.listed.size();
  if (served != 0 && served < arrivals) {
    throw InputError(fmt::format(
        "single-server: arrival_times has {} jobs, but service_times only {}", arrivals, served));
  }
  if (arrivals != 0) return arrivals;
  return served != 0 ? served : std::numeric_limits<std::size_t>::max();
}

graph::Graph<ServerState> server_graph(const Settings& settings) {
  const JobTimes gaps{settings.reals("arrival_times"), settings.real("interarrival")};
  const JobTimes services{settings.reals("service_times"), settings.real("service")};
  const std::size_t jobs = server_jobs(gaps, services);
  const Work work(settings);

  graph::Graph<ServerState> server("server");
  const auto arrive = server.event("Arrive", [work](ServerState& s, Context& ctx) {
    work.burn();
    s.q.add(ctx.now(), 1);
    s.arrival_times.push_back(ctx.now());
    ++s.arrived;
  });
  const auto load = server.event("Load", [work](ServerState& s, Context& ctx) {
    work.burn();
    s.q.add(ctx.now(), -1);
    s.m.set(ctx.now(), 1);
    s.arrival_in_service = s.arrival_times.front();
    s.arrival_times.pop_front();
    s.waiting.add(ctx.now() - s.arrival_in_service);
  });
  const auto unload = server.event("Unload", [work](ServerState& s, Context& ctx) {
    work.burn();
    s.m.set(ctx.now(), 0);
    s.sojourn.add(ctx.now() - s.arrival_in_service);
  });

  const auto gap = [gaps](const ServerState& s, Context& ctx) { return gaps.of(s.arrived, ctx); };
  // Load goes first, or an arrival at the same time would find the machine idle and load it twice.
  const Priority first{-1};
  server.edge(server.start(), arrive).after("ta", gap);
  server.edge(arrive, arrive)
      .when("jobs remain", [jobs](const ServerState& s) { return s.arrived < jobs; })
      .after("ta", gap);
  server.edge(arrive, load)
      .when("m = 0", [](const ServerState& s) { return s.m.level() == 0; })
      .priority(first);
  server.edge(load, unload).after("ts", [services](const ServerState& s, Context& ctx) {
    return services.of(s.sojourn.count(), ctx);
  });
  server.edge(unload, load)
      .when("q > 0", [](const ServerState& s) { return s.q.level() > 0; })
      .priority(first);

  server.watch("q", [](const ServerState& s) { return s.q.level(); });
  server.watch("m", [](const ServerState& s) { return s.m.level(); });
  return server;
}

Results run_single_server(const Settings& settings, Run& run) {
  auto server = server_graph(settings);
  Simulation& sim = run.simulation();
  const auto lp = server.add_to(sim);
  const Time end = run.simulate().time;

  const ServerState& state = sim[lp].state;
  return {{"arrivals", state.arrived},
          {"departures", state.sojourn.count()},
          {"average_queue_length", state.q.mean(end)},
          {"average_waiting_time", state.waiting.mean()},
          {"average_sojourn_time", state.sojourn.mean()},
          {"utilization", state.m.mean(end)}};
}

}  // namespace

Model single_server_model() {
  return {.name = "single-server",
          .summary = "One queue and one machine, as an event graph",
          .parameters = {app::real("interarrival", 1, 1e-9, 1e12, "mean gap between arrivals"),
                         app::real("service", 0.8, 0, 1e12, "mean service time"),
                         app::reals("arrival_times", {}, 0, 1e12,
                                    "each job's gap, in place of random ones"),
                         app::reals("service_times", {}, 0, 1e12,
                                    "each job's service time, in place of random ones"),
                         Work::parameter()},
          .end = 1'000'000,
          .run = run_single_server,
          .dot = [](const Settings& settings) { return server_graph(settings).dot(); }};
}

}  // namespace tidewarp::models
