#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "team/crew.hpp"
#include "time_warp/worker.hpp"

namespace tidewarp::detail {

/// Makes passes of receiving and sending until nothing is in flight. `pass` gives whether anything
/// arrived. One in which nothing did may still have sent something, so it takes two.
inline void repeat_until_quiet(const std::function<bool()>& pass) {
  for (int quiet_passes = 0; quiet_passes < 2;) quiet_passes = pass() ? 0 : quiet_passes + 1;
}

/// Time Warp's workers in one process: the start and the exact end of their stints. The platform
/// steps them in between.
class TimeWarpCrew final : public Crew {
 public:
  TimeWarpCrew(Team& team, Roster its_roster);

  void accept(const Event& event, bool mid_instant) override;
  std::optional<Halt> run(const Stint& stint) override;
  void end_run() override;
  void dissolve() override;

  [[nodiscard]] Time next_time() const override;
  [[nodiscard]] Time last_time() const override;

  // `run` in its steps, and what a gateway needs, for a crew that is one rank's.

  /// Opens a stint. The other steps settle it, once the workers have been driven.
  void begin(const Stint& stint);
  void count_rounds();
  /// One pass of receiving and sending. False if nothing had arrived.
  bool drain();
  /// With nothing in flight: makes `cut` no later than anything that these workers hold.
  void lower_to_earliest(GvtReport& cut, std::optional<Halt>& halt) const;
  void roll_back_after(const PortableStamp& cut);
  /// Hands over the output of all rounds but the last, and leaves the rest in the trays.
  void commit_all();
  void hand_over_the_rest();

  Roster roster;
  Post post;
  OutputExchange exchange;
  Gvt gvt;
  std::vector<Stepper*> steppers;

 private:
  std::optional<Halt> settle();
  void forget_paths();
  void for_each_worker(const std::function<void(Worker&)>& work);

  Team& team_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::uint64_t first_round_ = 0;
};

}  // namespace tidewarp::detail
