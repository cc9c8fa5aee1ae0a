// Two clients always ask at the same time. A plotter, which cannot take back what it has drawn,
// hears of each request once, and in an order that is drawn by lot.

#include <cstdint>
#include <memory>
#include <tidewarp/tidewarp.hpp>
#include <vector>

namespace {

struct Point {
  tidewarp::LpId client;
};

struct Device {
  std::vector<Point> drawn;
  void draw(const Point& point) { drawn.push_back(point); }
};

struct Plotter {
  static constexpr bool never_undone = true;
  std::unique_ptr<Device> device = std::make_unique<Device>();
  void handle(tidewarp::Context&, const Point& point) const { device->draw(point); }
};

struct Tick {};

struct Client {
  tidewarp::Address<Plotter> plotter;

  void start(tidewarp::Context& ctx) const { handle(ctx, Tick{}); }
  void handle(tidewarp::Context& ctx, const Tick& tick) const {
    const tidewarp::Priority lot{static_cast<std::int32_t>(ctx.random().below(1U << 30U))};
    ctx.send(plotter, 1.0, Point{ctx.id()}, lot);
    ctx.send(ctx.self(*this), 1.0, tick);
  }
};

}  // namespace

int main() {
  tidewarp::Simulation sim({.threads = 2, .optimism = tidewarp::Optimism::plain});
  const auto plotter = sim.add(Plotter{});
  const auto clients = sim.add<Client>(2, Client{plotter});
  sim.run_until(1000.5);

  const std::vector<Point>& drawn = sim[plotter].device->drawn;
  int wins = 0;
  for (std::size_t i = 0; i < drawn.size(); i += 2) {
    wins += drawn[i].client == clients[0].id() ? 1 : 0;
  }
  return drawn.size() == 2000 && wins > 400 && wins < 600 ? 0 : 1;
}
