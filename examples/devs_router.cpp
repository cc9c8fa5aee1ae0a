// A router deals jobs to 1,000 desks through a port array. A desk's third job stops the run.

#include <cstddef>
#include <string>
#include <tidewarp/devs.hpp>

namespace devs = tidewarp::devs;
using tidewarp::Time;

struct Router {
  using Out = devs::OutputArray<"out", std::size_t>;
  using Ports = devs::Ports<Out>;

  std::size_t desks = 0;
  std::size_t job = 0;

  std::size_t port_count(Out /*array*/) const { return desks; }
  Time time_advance() const { return 1; }
  void output(devs::Outputs<Ports>& outputs) const { outputs.put(Out{}, job % desks, job); }
  void internal(devs::Step& /*step*/) { ++job; }
};

struct Desk {
  using In = devs::Input<"in", std::size_t>;
  using Ports = devs::Ports<In>;

  int jobs = 0;

  Time time_advance() const { return tidewarp::never; }
  void internal(devs::Step& /*step*/) {}
  void external(devs::Step& step, In /*port*/, std::size_t job) {
    if (++jobs < 3) return;
    step.emit(job);
    step.stop();
  }
};

int main() {
  constexpr std::size_t desks = 1000;
  devs::Model model("office", devs::Formalism::classic);
  const devs::Coupled office = model.top();
  const auto router = office.add("router", Router{desks});
  for (std::size_t i = 0; i < desks; ++i) {
    office.connect(router["out"][i], office.add("desk" + std::to_string(i), Desk{})["in"]);
  }
  std::size_t last = 0;
  model.on_output<std::size_t>([&](Time /*time*/, std::size_t job) { last = job; });

  tidewarp::Simulation sim;
  const devs::Flattened flattened(model, sim);
  sim.run();
  return last == 2000 && sim.now() == 2001 ? 0 : 1;
}
