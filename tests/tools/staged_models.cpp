// A user's program whose models keep results outside their LPs, for snapshot_test.py and
// distribute_test.py.

#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <tidewarp/app.hpp>
#include <tidewarp/devs.hpp>

namespace {

namespace app = tidewarp::app;
namespace devs = tidewarp::devs;
using tidewarp::Context;

struct Visit {
  std::vector<int> route;
};
struct Stay {
  double length;
};

struct Town {
  tidewarp::Group<Town> all;
  double fault_at = tidewarp::never;
  bool dies = false;
  const char* motto = nullptr;
  std::int64_t visits = 0;

  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, Visit{}); }
  void handle(Context& ctx, Visit visit) {
    if (ctx.now() >= fault_at && dies) std::raise(SIGKILL);
    if (ctx.now() >= fault_at) throw std::runtime_error("the town is closed");
    ++visits;
    visit.route.resize(ctx.random().below(4), 1);
    const double stay = ctx.random().exponential(1.0);
    ctx.emit(Stay{stay});
    ctx.send(all[ctx.random().below(all.size())], stay, std::move(visit));
  }
};

/// Warms up, and then samples in steps. Its results are in its own variables.
app::Results run_tour(const app::Settings& settings, app::Run& run) {
  tidewarp::Simulation& sim = run.simulation();
  const auto towns = sim.add<Town>(6);
  for (const auto town : towns) sim[town].all = towns;
  const std::string& fault = settings.choice("fault");
  if (fault == "throw" || fault == "die") sim[towns[5]].fault_at = 30;
  sim[towns[5]].dies = fault == "die";
  if (fault == "pointer") sim[towns[0]].motto = "welcome";
  double total_stay = 0;
  sim.on_output<Stay>([&](const Stay& stay) { total_stay += stay.length; });
  run.trace<Stay>("stay", &Stay::length);

  run.simulate(20);
  std::int64_t warm_visits = 0;
  for (const auto town : towns) warm_visits += std::exchange(sim[town].visits, 0);
  std::vector<std::int64_t> samples;
  for (double time = 25; time <= 60; time += 5) {
    run.simulate(time);
    samples.push_back(sim[towns[5]].visits);
    run.trace({sim.now(), "host", "sample", std::to_string(samples.back())});
    if (samples.back() % 2 == 0) sim.inject(towns[0], sim.now(), Visit{});
  }
  run.simulate();
  run.trace({sim.now(), "host", "total", std::to_string(total_stay)});
  if (fault == "talk") std::puts("a word from the model");
  return {{"warm_visits", warm_visits}, {"samples", samples}, {"total_stay", total_stay}};
}

struct Echo {
  using In = devs::Input<"in", std::string>;
  using Out = devs::Output<"out", std::string>;
  using Ports = devs::Ports<In, Out>;

  std::string word{};
  double wait = tidewarp::never;

  [[nodiscard]] double time_advance() const { return wait; }
  void output(devs::Outputs<Ports>& outputs) const { outputs.put(Out{}, word); }
  void internal(devs::Step& step) {
    step.emit(Stay{wait});
    wait = tidewarp::never;
  }
  void external(devs::Step& step, const devs::Bag<Ports>& bag) {
    word = bag[In{}].back().substr(0, 5) + static_cast<char>('a' + step.random().below(26));
    wait = static_cast<double>(step.random().below(3));
  }
};

/// Three replications of a Parallel DEVS ring, each in a simulation of its own.
app::Results run_echoes(const app::Settings& settings, app::Run& run) {
  std::vector<std::uint64_t> heard;
  double waited = 0;
  for (int replication = 0; replication < 3; ++replication) {
    devs::Model model("ring", devs::Formalism::parallel);
    model.atomics_per_lp(static_cast<unsigned>(settings.integer("cluster")));
    std::vector<devs::Atomic<Echo>> ring;
    ring.reserve(8);
    for (int i = 0; i < 8; ++i) ring.push_back(model.top().add("echo" + std::to_string(i), Echo{}));
    for (std::size_t i = 0; i < 8; ++i)
      model.top().connect(ring[i]["out"], ring[(i + 1) % 8]["in"]);
    model.top().input<std::string>("in");
    model.top().connect(model.top()["in"], ring[0]["in"]);
    std::uint64_t& letters = heard.emplace_back();
    model.observe<std::string>(ring[7]["out"], [&](double /*time*/, const std::string& word) {
      letters = letters * 31 + static_cast<unsigned char>(word.back());
    });
    model.on_output<Stay>([&](double /*time*/, const Stay& stay) { waited += stay.length; });
    run.trace(model);
    devs::Flattened flattened(model, run.new_simulation());
    for (const double time : {0.0, 70.0 + replication})
      flattened.inject(model.top()["in"], time, std::string("hello"));
    run.simulate();
  }
  return {{"heard", heard}, {"waited", waited}};
}

}  // namespace

int main(int argc, char** argv) {
  const auto fault = app::choice("fault", "none", {"none", "throw", "die", "pointer", "talk"}, "");
  return app::main(argc, argv, "staged",
                   {{.name = "tour", .parameters = {fault}, .end = 100, .run = run_tour},
                    {.name = "echoes",
                     .parameters = {app::integer("cluster", 1, 1, 8, "")},
                     .end = 100,
                     .run = run_echoes}});
}
