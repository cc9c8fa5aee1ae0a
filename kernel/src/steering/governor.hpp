#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "steering/planner.hpp"
#include "steering/policy.hpp"

namespace tidewarp::detail {

/// The automatic policy. It keeps to the way of running, and the number of workers, that commits
/// events fastest, and now and then gives another a short trial. The more a trial wasted, the later
/// it is repeated, so trials take a small share of any run. The same goes for surveys.
class Governor final : public Policy {
 public:
  Governor(const Setting& setting, Platform& platform, const Table<WorkerId>& homes);

  Directive next() override;
  void learn(Outcome outcome) override;

 private:
  struct Option {
    Way way;
    unsigned workers;
    double cost = never;        // Seconds for a committed event, when it last ran.
    double entry_seconds = 0;   // To change to it.
    double left_at = -never;    // By the platform's clock.
    double wasted_seconds = 0;  // By its last trial.
    double patience = 1;        // Grows with each trial that fails.
    bool has_plan = true;       // As far as is known since the last survey.
  };

  /// One or more stints, since runs may be shorter.
  struct Task {
    enum class Kind { warm_up, measure, trial, survey };

    Kind kind;
    Option* option;
    std::shared_ptr<const Plan> plan;
    double seconds;
  };

  void conclude(const Task& task, Outcome outcome);
  void measure(Option& option, const Outcome& outcome);
  void judge_trial(const Task& task, const Outcome& outcome);
  void use_survey(Survey survey, double overhead);
  void replan();
  void decide();
  [[nodiscard]] bool survey_is_due() const;
  [[nodiscard]] bool trial_is_due(const Option& option) const;
  [[nodiscard]] double expected_cost(const Option& option) const;
  [[nodiscard]] double trial_seconds(const Option& option) const;
  /// The workers whose partition matters most now.
  [[nodiscard]] unsigned workers_to_place() const;
  [[nodiscard]] Option& alone() { return options_.back(); }
  /// What an event takes on one worker.
  [[nodiscard]] double event_seconds() const { return std::min(options_.back().cost, busy_cost_); }

  Platform& platform_;
  Planner planner_;
  double lps_;
  std::vector<Option> options_;  // The most hopeful first.
  Option* current_;
  std::shared_ptr<const Plan> plan_;
  std::deque<Task> tasks_;
  Outcome so_far_;  // Of the first task.

  double busy_cost_ = never;  // Of the current option: all workers' time in an event.
  double waste_ = 0;          // The share of their time that a better partition might save.
  double trial_began_ = 0;
  double trial_events_ = 0;
  double surveyed_at_ = -never;
  double survey_seconds_ = 0;
  double survey_patience_ = 0.5;
};

}  // namespace tidewarp::detail
