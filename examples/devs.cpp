// A workshop in DEVS: a machine that turns away the orders which find it busy.

#include <cmath>
#include <iostream>
#include <tidewarp/devs.hpp>

namespace devs = tidewarp::devs;
using tidewarp::never;
using tidewarp::Time;

struct Customers {
  using Order = devs::Output<"order", int>;
  using Ports = devs::Ports<Order>;

  int number = 1;
  Time gap = 0;

  Time time_advance() const { return gap; }
  void output(devs::Outputs<Ports>& outputs) const { outputs.put(Order{}, number); }
  void internal(devs::Step& step) {
    ++number;
    gap = step.random().exponential(1.0);
  }
};

struct Machine {
  using In = devs::Input<"in", int>;
  using Out = devs::Output<"out", int>;
  using Ports = devs::Ports<In, Out>;

  int order = 0;
  int refused = 0;
  Time remaining = never;

  Time time_advance() const { return remaining; }
  void output(devs::Outputs<Ports>& outputs) const { outputs.put(Out{}, order); }
  void internal(devs::Step& /*step*/) { remaining = never; }
  void external(devs::Step& step, In /*port*/, int given) {
    if (remaining == never) {
      order = given;
      remaining = 0.5;
    } else {
      ++refused;
      remaining -= step.elapsed();
    }
  }
};

int main() {
  devs::Model model("shop", devs::Formalism::classic);
  const devs::Coupled shop = model.top();
  const auto customers = shop.add("customers", Customers{});
  const auto machine = shop.add("machine", Machine{});
  shop.input<int>("rush");
  shop.output<int>("done");
  shop.connect(customers["order"], machine["in"]);
  shop.connect(shop["rush"], machine["in"]);
  shop.connect(machine["out"], shop["done"]);
  shop.select({machine, customers});  // At a tie, an order is finished before the next one comes.

  int done = 0;
  model.observe<int>(shop["done"], [&](Time /*time*/, int /*order*/) { ++done; });

  tidewarp::Simulation sim;
  devs::Flattened flattened(model, sim);
  flattened.inject(shop["rush"], 10.0, -1);
  sim.run_until(50'000);

  // Erlang's loss formula: at a load of 1/2, a third of the orders are refused.
  const double refused = flattened[machine].refused;
  const double share = refused / (refused + done);
  std::cout << "refused " << share << '\n';
  return std::abs(share - 1.0 / 3) < 0.01 ? 0 : 1;
}
