// Conway's Game of Life on a torus, in Parallel DEVS: one atomic for each cell, coupled to its
// eight neighbours. A cell tells them of its changes. The end is checked against a plain array.

#include <cmath>
#include <string>
#include <tidewarp/devs.hpp>
#include <utility>
#include <vector>

#include "workload.hpp"

namespace workloads {
namespace {

namespace devs = tidewarp::devs;

constexpr int side = 128;

bool lives(bool alive, int neighbours) { return neighbours == 3 || (alive && neighbours == 2); }

struct Cell {
  using In = devs::Input<"in", bool>;
  using Out = devs::Output<"out", bool>;
  using Ports = devs::Ports<In, Out>;

  bool alive = false;
  int neighbours = 0;
  std::uint64_t changes = 0;

  tw::Time time_advance() const { return lives(alive, neighbours) != alive ? 1 : tw::never; }

  void output(devs::Outputs<Ports>& outputs) const { outputs.put(Out{}, !alive); }

  void internal(devs::Step&) {
    alive = !alive;
    ++changes;
  }

  void external(devs::Step&, const devs::Bag<Ports>& bag) {
    for (const bool born : bag[In{}]) neighbours += born ? 1 : -1;
  }
};

std::vector<std::size_t> around(std::size_t place) {
  const int x = static_cast<int>(place % side), y = static_cast<int>(place / side);
  std::vector<std::size_t> places;
  for (int dy = -1; dy <= 1; ++dy) {
    for (int dx = -1; dx <= 1; ++dx) {
      if (dx != 0 || dy != 0) places.push_back(torus_index(x + dx, y + dy, side));
    }
  }
  return places;
}

app::Results run_once(const app::Settings& settings, app::Run& run) {
  const std::size_t count = std::size_t{side} * side;
  const int generations = static_cast<int>(std::ceil(300 * settings.real("scale")));
  tw::Random rng(3);
  std::vector<bool> grid(count);
  std::vector<std::vector<std::size_t>> near(count);
  for (std::size_t i = 0; i < count; ++i) {
    grid[i] = rng.bernoulli(0.35);
    near[i] = around(i);
  }
  const auto living_near = [&](std::size_t i) {
    int living = 0;
    for (auto j : near[i]) living += grid[j];
    return living;
  };

  devs::Model model("life", devs::Formalism::parallel);
  const devs::Coupled top = model.top();
  std::vector<devs::Atomic<Cell>> cells;
  cells.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    cells.push_back(top.add("cell" + std::to_string(i), Cell{grid[i], living_near(i)}));
  }
  for (std::size_t i = 0; i < count; ++i) {
    for (auto j : near[i]) top.connect(cells[i]["out"], cells[j]["in"]);
  }
  run.trace(model);
  tw::Simulation& sim = run.simulation();
  devs::Flattened flattened(model, sim);
  run.simulate(generations + 0.5);

  for (int generation = 1; generation < sim.now(); ++generation) {
    std::vector<bool> next(count);
    for (std::size_t i = 0; i < count; ++i) next[i] = lives(grid[i], living_near(i));
    grid = std::move(next);
  }
  Hash h;
  int alive = 0, wrong = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Cell& cell = flattened[cells[i]];
    h.add(cell.alive);
    h.add(cell.changes);
    alive += cell.alive;
    wrong += cell.alive != grid[i];
  }
  require(wrong == 0 || run.interrupted(), std::to_string(wrong) + " cells are wrong");
  return {{"hash", h.text()}, {"alive", alive}};
}

}  // namespace
}  // namespace workloads

int main(int argc, char** argv) {
  return workloads::run_main(argc, argv, "life", "the Game of Life on a torus, in Parallel DEVS",
                             workloads::run_once);
}
