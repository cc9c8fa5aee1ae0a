#include "time_warp/time_warp_crew.hpp"

namespace tidewarp::detail {

std::optional<Halt> TimeWarpCrew::run(const Stint& stint) {
  group_.begin(stint);
  team_.platform.drive(group_.steppers);
  group_.count_rounds();
  return settle();
}

/// With nothing in flight, GVT is exact. All before it has run, and all after it is undone.
std::optional<Halt> TimeWarpCrew::settle() {
  deliver_everything();
  GvtReport cut;
  std::optional<Halt> halt;
  group_.lower_to_earliest(cut, halt);
  group_.roll_back_after(cut.earliest);
  deliver_everything();
  group_.commit_all();
  group_.hand_over_the_rest();
  return halt;
}

void TimeWarpCrew::deliver_everything() {
  // A pass in which nothing arrived may still have sent something, so it takes two.
  for (int quiet_passes = 0; quiet_passes < 2;)
    quiet_passes = group_.drain() ? 0 : quiet_passes + 1;
}

void TimeWarpCrew::dissolve() {
  group_.drop_checkpoints();
  group_.forget_paths();
}

}  // namespace tidewarp::detail
