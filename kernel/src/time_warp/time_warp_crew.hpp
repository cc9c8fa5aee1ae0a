#pragma once

#include <memory>
#include <vector>

#include "team/crew.hpp"
#include "time_warp/worker.hpp"

namespace tidewarp::detail {

/// Plain Time Warp: the workers, and the start and the exact end of their stints. The platform
/// steps them in between.
class TimeWarpCrew final : public Crew {
 public:
  TimeWarpCrew(Team& team, Roster roster);

  void accept(const Event& event, bool mid_instant) override;
  std::optional<Halt> run(const Stint& stint) override;
  void end_run() override;
  void dissolve() override;

  [[nodiscard]] Time next_time() const override;
  [[nodiscard]] Time last_time() const override;

 private:
  void for_each_worker(const std::function<void(Worker&)>& work);
  std::optional<Halt> settle();
  void deliver_everything();

  Team& team_;
  Roster roster_;
  Post post_;
  OutputExchange exchange_;
  Gvt gvt_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<Stepper*> steppers_;
};

}  // namespace tidewarp::detail
