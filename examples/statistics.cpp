// An M/M/1 queue at half load, measured after a warm-up.

#include <cmath>
#include <deque>
#include <iostream>
#include <tidewarp/stats.hpp>
#include <tidewarp/tidewarp.hpp>

struct Arrival {};
struct Departure {};
struct WarmedUp {};

struct Desk {
  std::deque<tidewarp::Time> arrivals;
  tidewarp::TimeAverage present;
  tidewarp::Tally sojourn;
  tidewarp::Histogram<40> spread{0.0, 20.0};

  void start(tidewarp::Context& ctx) const {
    ctx.send(ctx.self(*this), 0.0, Arrival{});
    ctx.send(ctx.self(*this), 1000.0, WarmedUp{});
  }

  void handle(tidewarp::Context& ctx, const WarmedUp&) {
    present.reset(ctx.now());
    sojourn.reset();
    spread.reset();
  }

  void handle(tidewarp::Context& ctx, const Departure&) {
    present.add(ctx.now(), -1);
    sojourn.add(ctx.now() - arrivals.front());
    spread.add(ctx.now() - arrivals.front());
    arrivals.pop_front();
    if (!arrivals.empty()) serve(ctx);
  }

  void handle(tidewarp::Context& ctx, const Arrival&) {
    present.add(ctx.now(), 1);
    arrivals.push_back(ctx.now());
    if (arrivals.size() == 1) serve(ctx);
    ctx.send(ctx.self(*this), ctx.random().exponential(2.0), Arrival{});
  }

  void serve(tidewarp::Context& ctx) const {
    ctx.send(ctx.self(*this), ctx.random().exponential(1.0), Departure{});
  }
};

int main() {
  tidewarp::Simulation sim;
  const auto desk = sim.add(Desk{});
  sim.run_until(400'000);

  const double present = sim[desk].present.mean(sim.now());  // In theory, 1.
  const double sojourn = sim[desk].sojourn.mean();           // 2.
  const double median = sim[desk].spread.quantile(0.5);      // 2 ln 2.

  std::cout << present << ' ' << sojourn << ' ' << median << '\n';
  const auto near = [](double found, double wanted) { return std::abs(found / wanted - 1) < 0.05; };
  return near(present, 1) && near(sojourn, 2) && near(median, 2 * std::log(2.0)) ? 0 : 1;
}
