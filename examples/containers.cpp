// A DsmList as an event list of its own, and an undoable container as an LP's waiting line.

#include <cstdio>
#include <exception>
#include <string>

#include <tidewarp/dsm_list.hpp>
#include <tidewarp/tidewarp.hpp>
#include <tidewarp/undoable.hpp>

namespace {

struct Alarm {
  double time;
  std::string name;
  bool operator<(const Alarm& other) const { return name < other.name; }  // breaks ties
};

std::string ring_alarms() {
  tidewarp::DsmList<Alarm> alarms;
  alarms.push({9.0, "timeout"});
  alarms.push({2.5, "depart"});
  alarms.push({2.5, "arrive"});
  alarms.extract({9.0, "timeout"});

  std::string rung;
  while (!alarms.empty()) rung += alarms.pop().name + " ";
  return rung;  // "arrive depart "
}

struct Arrive {};
struct Serve {};

struct Desk {
  tidewarp::UndoableDeque<double> line;  // the arrival times of those waiting
  double waited = 0;

  void start(tidewarp::Context& ctx) {
    ctx.send(ctx.self(*this), 1.0, Arrive{});
    ctx.send(ctx.self(*this), 1.5, Serve{});
  }
  void handle(tidewarp::Context& ctx, const Arrive&) {
    line.push_back(ctx.now());
    ctx.send(ctx.self(*this), 1.0, Arrive{});
  }
  void handle(tidewarp::Context& ctx, const Serve&) {
    waited += ctx.now() - line.front();
    line.pop_front();
    ctx.send(ctx.self(*this), 2.0, Serve{});
  }
};

}  // namespace

int main() try {
  const std::string rung = ring_alarms();

  tidewarp::Simulation sim({.threads = 2});
  const auto desks = sim.add<Desk>(2);
  sim.run_until(20'000);
  const Desk& desk = sim[desks[0]];
  std::printf("%s\n%zu waiting, %.0f waited\n", rung.c_str(), desk.line.size(), desk.waited);

  // 19,999 have arrived and 10,000 are served, after waits of 0.5, 1.5, 2.5 and so on.
  return rung == "arrive depart " && desk.line.size() == 9'999 && desk.waited == 50e6 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
