#pragma once

#include <cstdint>
#include <limits>

#include "sequential/event_list.hpp"
#include "team/crew.hpp"
#include "team/tally.hpp"

namespace tidewarp::detail {

/// The calling thread runs the global event list, and all other workers are parked. A lone worker
/// has no stragglers, so it keeps no history and can lose nothing.
class LoneCrew final : public Crew {
 public:
  explicit LoneCrew(Team& team)
      : team_(team),
        seat_(team.seat(0)),
        list_(team.setting, seat_.executor, nullptr, team.backlog) {}

  void accept(const Event& event, bool /*mid_instant*/) override { list_.accept(event); }

  std::optional<Halt> run(const Stint& stint) override {
    return run_at_most(stint, std::numeric_limits<std::uint64_t>::max());
  }

  std::optional<Halt> run_at_most(const Stint& stint, std::uint64_t events) {
    Platform& platform = team_.platform;
    const Statistics before = team_.statistics();
    Tally tally{before.committed_events, before.rolled_back_events};
    double now = platform.seconds();
    for (bool goes_on = true; goes_on;) {
      const std::uint64_t committed = list_.committed();
      goes_on = list_.run(stint.end, std::min(stride_.events(), events));
      const std::uint64_t executed = list_.committed() - committed;
      seat_.statistics.committed_events += executed;
      seat_.events_without_history += executed;
      tally.committed_events += executed;
      events -= executed;
      const double took = platform.charge_events(seat_, executed, now);
      now += took;
      if (!goes_on) break;
      stride_.took(took);
      tally.show(team_, list_.last_time(), {});
      goes_on = events > 0 && now < stint.deadline;
    }
    return list_.take_halt();
  }

  void for_each_loose_event(const std::function<void(const Event&)>& visit) const {
    list_.for_each_loose_event(visit);
  }

  void end_run() override {}
  void dissolve() override { list_.dissolve(); }
  [[nodiscard]] Time next_time() const override { return list_.next_time(); }
  [[nodiscard]] Time last_time() const override { return list_.last_time(); }

 private:
  Team& team_;
  Seat& seat_;
  EventList list_;
  Stride stride_;
};

}  // namespace tidewarp::detail
