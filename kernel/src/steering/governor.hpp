#pragma once

#include <deque>
#include <memory>

#include "steering/planner.hpp"
#include "steering/policy.hpp"
#include "steering/scoreboard.hpp"

namespace tidewarp::detail {

/// The automatic policy. It keeps to the option that commits events fastest, and between its stints
/// puts trials of other options, and surveys that may lead to a new partition.
class Governor final : public Policy {
 public:
  Governor(const Setting& setting, Platform& platform, const Table<WorkerId>& homes);

  Directive next() override;
  void learn(Outcome outcome) override;

 private:
  /// One or more stints, since runs may be shorter.
  struct Task {
    enum class Kind {
      warm_up,  // Its time does not count.
      lead,
      trial,  // One slice of it.
      survey,
      probation,  // Of the leader with a new partition.
    };

    Kind kind;
    Option* option;
    std::shared_ptr<const Plan> plan;
    double seconds;
    Time span = never;  // If it is bounded, one stint is enough.
  };

  /// The trial that is under way.
  struct Trial {
    double began = 0;
    double events = 0;
    unsigned slices = 0;
    double warm_up_cost = never;
    double last_cost = never;
  };

  void decide();
  void start_all();
  void order_survey();
  void hurry_if_costly(const Outcome& outcome);
  void send_scouts();
  bool begin_contest();
  void begin_trial(Option& option, const std::shared_ptr<const Plan>& plan);
  void judge_trial(const Task& task, const Outcome& outcome);
  [[nodiscard]] bool survey_is_due() const;
  void use_survey(Outcome outcome);
  void judge_partition(const Outcome& outcome);
  void replan();
  void fall_back();
  /// The workers whose partition matters most now.
  [[nodiscard]] unsigned workers_to_place() const;
  void lead(Task::Kind kind, double seconds) {
    tasks_.push_back({kind, &board_.leader(), plan_, seconds});
  }

  Platform& platform_;
  std::size_t lps_;
  Planner planner_;
  Scoreboard board_;
  std::shared_ptr<const Plan> plan_;  // The leader's.
  std::deque<Task> tasks_;
  Outcome so_far_;  // Of the first task.
  Trial trial_;
  bool scouting_ = false;
  bool cores_were_taken_ = false;
  double scouts_due_ = 0;

  Time time_for_event_ = 0;  // Simulated, in the leader's last stint.
  double surveyed_at_ = -never;
  double survey_seconds_ = 0;
  double survey_patience_ = 0.3;
};

}  // namespace tidewarp::detail
