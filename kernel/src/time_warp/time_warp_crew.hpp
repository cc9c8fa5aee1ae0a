#pragma once

#include "team/crew.hpp"
#include "time_warp/worker_group.hpp"

namespace tidewarp::detail {

/// Plain Time Warp in one process: the start and the exact end of its workers' stints. The platform
/// steps them in between.
class TimeWarpCrew final : public Crew {
 public:
  TimeWarpCrew(Team& team, Roster roster) : team_(team), group_(team, std::move(roster)) {}

  void accept(const Event& event, bool mid_instant) override { group_.accept(event, mid_instant); }
  std::optional<Halt> run(const Stint& stint) override;
  void end_run() override { group_.drop_checkpoints(); }
  void dissolve() override;

  [[nodiscard]] Time next_time() const override { return group_.next_time(); }
  [[nodiscard]] Time last_time() const override { return group_.last_time(); }

 private:
  std::optional<Halt> settle();
  void deliver_everything();

  Team& team_;
  WorkerGroup group_;
};

}  // namespace tidewarp::detail
