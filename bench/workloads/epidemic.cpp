// SEIR over a grid of locations; persons travel as heap-owning messages. A hot spot (a festival
// with 40x the travel and contact rate) crosses the grid.

#include <array>
#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "workload.hpp"

namespace workloads {
namespace {

enum Health { S, E, I, R };
struct Person {
  std::uint32_t id;
  Health health;
  double since;
  std::string name;
  std::vector<std::uint32_t> visited;
};

struct Tick {};
struct Refresh {};
struct Arrival {
  Person person;
};

struct World {
  int n;
  double end;
};

struct Location {
  const World* world = nullptr;
  int x = 0, y = 0;
  std::array<tw::Address<Location>, 5> links;
  std::map<std::uint32_t, Person> people;
  std::uint64_t infections = 0, arrivals = 0, departures = 0;

  double heat(double now) const {
    const double cy = world->n * now / world->end, cx = world->n / 2.0;
    return std::hypot(x - cx, y - cy) < 7 ? 40.0 : 1.0;
  }

  void start(tw::Context& ctx) {
    ctx.send(ctx.self(*this), ctx.random().exponential(1.0), Tick{});
    ctx.send(ctx.self(*this), ctx.random().uniform(0, 8), Refresh{});
  }

  void handle(tw::Context& ctx, const Tick&) {
    auto& rng = ctx.random();
    const double h = heat(ctx.now());
    if (!people.empty()) {
      auto it = std::next(people.begin(), static_cast<std::ptrdiff_t>(rng.below(people.size())));
      const auto to = links[rng.bernoulli(0.02) ? 4 : rng.below(4)];
      const double trip = 0.05 + rng.exponential(0.2);
      if (h > 1 && it->second.health == S && rng.bernoulli(0.002)) {
        it->second.health = E;
        it->second.since = ctx.now();
      }
      if (h == 1 || people.size() > 20) {
        ctx.send(to, trip, Arrival{std::move(it->second)});
        people.erase(it);
        ++departures;
      }
    }
    ctx.send(ctx.self(*this), rng.exponential(2.0 / h), Tick{});
  }

  void handle(tw::Context& ctx, const Arrival& m) {
    Person p = m.person;
    p.visited.push_back(static_cast<std::uint32_t>(tw::index(ctx.id())));
    if (p.visited.size() > 8) p.visited.erase(p.visited.begin());
    people.emplace(p.id, std::move(p));
    ++arrivals;
  }

  void handle(tw::Context& ctx, const Refresh&) {
    int sick = 0;
    for (auto& [id, p] : people) sick += p.health == I;
    const double risk = 1 - std::pow(0.99, sick);
    for (auto& [id, p] : people) {
      const double age = ctx.now() - p.since;
      if (p.health == S && sick && ctx.random().bernoulli(risk)) {
        p.health = E;
        p.since = ctx.now();
        ++infections;
      } else if (p.health == E && age > 5) {
        p.health = I;
        p.since = ctx.now();
      } else if (p.health == I && age > 20) {
        p.health = R;
        p.since = ctx.now();
      }
    }
    ctx.send(ctx.self(*this), 8.0 / std::sqrt(heat(ctx.now())), Refresh{});
  }
};

app::Results run_once(const app::Settings& settings, app::Run& run) {
  tw::Simulation& sim = run.simulation();
  const int n = 40;
  const World* world = sim.share(World{n, 50 * settings.real("scale")});
  const auto places = sim.add<Location>(std::size_t{n} * n);
  auto at = [&](int x, int y) { return places[torus_index(x, y, n)]; };
  tw::Random rng(7);
  std::uint32_t next = 0;
  for (int y = 0; y < n; ++y)
    for (int x = 0; x < n; ++x) {
      Location& l = sim[at(x, y)];
      l.world = world;
      l.x = x;
      l.y = y;
      l.links = {at(x + 1, y), at(x - 1, y), at(x, y + 1), at(x, y - 1),
                 places[rng.below(places.size())]};
      for (int k = 0; k < 60; ++k, ++next)
        l.people[next] = {
            next, rng.bernoulli(0.002) ? I : S, 0, "resident-number-" + std::to_string(next), {}};
    }
  run.simulate(world->end);
  Hash h;
  std::uint64_t total = 0, infections = 0;
  for (auto p : places) {
    const Location& l = sim[p];
    for (auto& [id, q] : l.people) {
      h.add(id);
      h.add(q.health);
      h.real(q.since);
      h.add(q.name.size());
      for (auto v : q.visited) h.add(v);
    }
    total += l.people.size() + l.departures - l.arrivals;
    infections += l.infections;
  }
  require(total == next, "persons were lost or made");
  return {{"hash", h.text()}, {"infections", infections}};
}

}  // namespace
}  // namespace workloads

int main(int argc, char** argv) {
  return workloads::run_main(argc, argv, "epidemic", "SEIR over 1,600 places", workloads::run_once);
}
