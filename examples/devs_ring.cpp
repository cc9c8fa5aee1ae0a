// A ring of stations in Parallel DEVS. Each serves its jobs one at a time, and passes them on.

#include <cstdint>
#include <string>
#include <tidewarp/app.hpp>
#include <tidewarp/devs.hpp>
#include <tidewarp/stats.hpp>
#include <vector>

namespace app = tidewarp::app;
namespace devs = tidewarp::devs;

struct Job {};

struct Station {
  using In = devs::Input<"in", Job>;
  using Out = devs::Output<"out", Job>;
  using Ports = devs::Ports<In, Out>;

  std::int64_t jobs = 0;
  tidewarp::Time remaining = tidewarp::never;
  tidewarp::TimeAverage busy{};

  void start(devs::Step& step) { serve(step); }
  tidewarp::Time time_advance() const { return remaining; }
  void output(devs::Outputs<Ports>& outputs) const { outputs.put(Out{}, Job{}); }

  void internal(devs::Step& step) {
    --jobs;
    serve(step);
  }

  void external(devs::Step& step, const devs::Bag<Ports>& bag) {
    const bool idle = jobs == 0;
    jobs += static_cast<std::int64_t>(bag.size());
    if (idle) {
      serve(step);
    } else {
      remaining -= step.elapsed();
    }
  }

  void serve(devs::Step& step) {
    busy.set(step.now(), jobs > 0 ? 1 : 0);
    remaining = jobs > 0 ? step.random().exponential(1.0) : tidewarp::never;
  }

  void describe(devs::Variables& variables) const { variables.add("jobs", jobs); }
};

struct Ring {
  devs::Model model{"top", devs::Formalism::parallel};
  std::vector<devs::Atomic<Station>> stations;

  explicit Ring(const app::Settings& settings) {
    const devs::Coupled top = model.top();
    for (std::int64_t i = 0; i < settings.integer("stations"); ++i) {
      stations.push_back(top.add("station" + std::to_string(i), Station{settings.integer("jobs")}));
    }
    for (std::size_t i = 0; i < stations.size(); ++i) {
      top.connect(stations[i]["out"], stations[(i + 1) % stations.size()]["in"]);
    }
  }
};

app::Results run_ring(const app::Settings& settings, app::Run& run) {
  Ring ring(settings);
  run.trace(ring.model);
  const devs::Flattened states(ring.model, run.simulation());
  const tidewarp::Time end = run.simulate().time;

  tidewarp::Tally utilization;
  for (const auto& station : ring.stations) utilization.add(states[station].busy.mean(end));
  return {{"utilization", utilization.mean()}};
}

int main(int argc, char** argv) {
  const app::Model model{
      .name = "ring",
      .summary = "stations that pass jobs round (Parallel DEVS)",
      .parameters = {app::integer("stations", 1000, 2, 1e6, "in the ring"),
                     app::integer("jobs", 4, 1, 1e6, "at each station at the start")},
      .end = 500,
      .run = run_ring,
      .dot = [](const app::Settings& settings) { return Ring(settings).model.dot(); }};
  return app::main(argc, argv, model);
}
