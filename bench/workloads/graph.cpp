// Rumours in a random geometric graph. A node passes a rumour that it has not heard lately to two
// neighbours, for a limited number of hops. A node's id says nothing about its place.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "workload.hpp"

namespace workloads {
namespace {

struct Invent {};

struct Rumour {
  std::uint64_t id;
  int hops_left;
};

struct Node {
  struct Edge {
    tw::Address<Node> to;
    double delay;
  };
  std::vector<Edge> edges;
  std::vector<std::uint64_t> recent;
  std::uint64_t invented = 0, heard = 0, repeats = 0;

  void start(tw::Context& ctx) {
    ctx.send(ctx.self(*this), ctx.random().exponential(20.0), Invent{});
  }

  void handle(tw::Context& ctx, const Invent&) {
    spread(ctx, {(std::uint64_t{tw::index(ctx.id())} << 32) | invented++, 5});
    start(ctx);
  }

  void handle(tw::Context& ctx, const Rumour& rumour) {
    if (std::find(recent.begin(), recent.end(), rumour.id) != recent.end()) {
      ++repeats;
      return;
    }
    ++heard;
    spread(ctx, rumour);
  }

  void spread(tw::Context& ctx, const Rumour& rumour) {
    recent.push_back(rumour.id);
    if (recent.size() > 8) recent.erase(recent.begin());
    if (rumour.hops_left == 0 || edges.empty()) return;
    for (int k = 0; k < 2; ++k) {
      const Edge& edge = edges[ctx.random().below(edges.size())];
      ctx.send(edge.to, edge.delay + ctx.random().exponential(0.5),
               Rumour{rumour.id, rumour.hops_left - 1});
    }
  }
};

app::Results run_once(const app::Settings& settings, app::Run& run) {
  // One node at a random point in each square of a grid; nodes within `reach` are neighbours.
  const std::size_t side = 142, count = side * side;
  const double reach = 1.6;
  tw::Simulation& sim = run.simulation();
  const auto nodes = sim.add<Node>(count);
  tw::Random rng(11);
  std::vector<std::size_t> ids(count);
  std::iota(ids.begin(), ids.end(), std::size_t{0});
  for (std::size_t i = count; i > 1; --i) std::swap(ids[i - 1], ids[rng.below(i)]);
  std::vector<double> x, y;
  for (std::size_t row = 0; row < side; ++row) {
    for (std::size_t column = 0; column < side; ++column) {
      x.push_back(static_cast<double>(column) + rng.uniform());
      y.push_back(static_cast<double>(row) + rng.uniform());
    }
  }
  std::size_t edges = 0;
  for (std::size_t i = 0; i < count; ++i) {
    // A neighbour is at most two rows and two columns on.
    for (std::size_t j = i + 1; j < std::min(count, i + 2 * side + 3); ++j) {
      const double dx = x[i] - x[j], dy = y[i] - y[j], distance = std::sqrt(dx * dx + dy * dy);
      if (distance > reach) continue;
      const auto one = nodes[ids[i]], other = nodes[ids[j]];
      const double delay = 0.2 + 0.3 * distance;
      sim[one].edges.push_back({other, delay});
      sim[other].edges.push_back({one, delay});
      ++edges;
    }
  }
  run.simulate(40 * settings.real("scale"));
  Hash h;
  std::uint64_t heard = 0;
  for (auto node : nodes) {
    const Node& s = sim[node];
    h.add(s.invented);
    h.add(s.heard);
    h.add(s.repeats);
    for (auto id : s.recent) h.add(id);
    heard += s.heard;
  }
  return {{"hash", h.text()}, {"edges", edges}, {"heard", heard}};
}

}  // namespace
}  // namespace workloads

int main(int argc, char** argv) {
  return workloads::run_main(argc, argv, "graph", "rumours in a geometric graph",
                             workloads::run_once);
}
