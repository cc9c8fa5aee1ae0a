#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "team/crew.hpp"
#include "time_warp/worker.hpp"

namespace tidewarp::detail {

/// Time Warp's workers in one process, and what they share.
class WorkerGroup {
 public:
  WorkerGroup(Team& team, Roster its_roster);

  void accept(const Event& event, bool mid_instant);
  /// Opens a stint, in which a platform then steps the workers.
  void begin(const Stint& stint);

  // The steps that settle a stint, once no worker is stepping.

  void count_rounds();
  /// One pass of receiving and sending. False if nothing had arrived.
  bool drain();
  /// With nothing in flight: makes `cut` no later than anything that these workers hold.
  void lower_to_earliest(GvtReport& cut, std::optional<Halt>& halt) const;
  void roll_back_after(const PortableStamp& cut);
  /// Hands over the output of all rounds but the last, and leaves the rest in the trays.
  void commit_all();
  void hand_over_the_rest();

  // At a clean cut.

  void drop_checkpoints();
  void forget_paths();
  [[nodiscard]] Time next_time() const;
  [[nodiscard]] Time last_time() const;

  Roster roster;
  Post post;
  OutputExchange exchange;
  Gvt gvt;
  std::vector<Stepper*> steppers;

 private:
  void for_each_worker(const std::function<void(Worker&)>& work);

  Team& team_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::uint64_t first_round_ = 0;
};

}  // namespace tidewarp::detail
