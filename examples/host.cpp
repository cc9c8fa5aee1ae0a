// A host program drives a watchdog: timers, output, a stop, injection and a run in stages.

#include <iostream>
#include <tidewarp/tidewarp.hpp>

struct Heartbeat {};
struct Silence {};
struct Alarm {
  int heartbeats;
};

struct Watchdog {
  tidewarp::Timer deadline;
  int heartbeats = 0;

  void handle(tidewarp::Context& ctx, const Heartbeat&) {
    ++heartbeats;
    ctx.reschedule(*this, deadline, 5.0, Silence{});
  }

  void handle(tidewarp::Context& ctx, const Silence&) const {
    ctx.emit(Alarm{heartbeats});
    ctx.stop();
  }
};

int main() {
  tidewarp::Simulation sim;
  const auto dog = sim.add(Watchdog{});
  sim.on_output<Alarm>([](tidewarp::Time time, tidewarp::LpId, const Alarm& alarm) {
    std::cout << "alarm at " << time << " after " << alarm.heartbeats << " heartbeats\n";
  });

  while (sim[dog].heartbeats < 3) {
    sim.inject(dog, sim.now(), Heartbeat{});
    sim.run_until(sim.now() + 2.0);
  }
  const tidewarp::Report report = sim.run();  // Prints "alarm at 9 after 3 heartbeats".

  return report.stop_reason == tidewarp::StopReason::stopped && report.time == 9.0 ? 0 : 1;
}
