#pragma once

#include <cstddef>
#include <vector>

#include "steering/policy.hpp"

namespace tidewarp::detail {

/// A way of running and a number of workers, with what is known of them. Costs are in seconds for a
/// committed event, and moments by the platform's clock.
struct Option {
  Way way;
  unsigned workers;
  double cost = never;        // When it last ran.
  double entry_seconds = 0;   // To change to it.
  double left_at = -never;    // When it last ran, or was last tried.
  double wasted_seconds = 0;  // By its last trial.
  double patience = 1;        // Grows each time that it disappoints.
  double drift = 1;           // Of the cost of events since then.
  bool has_plan = true;       // As far as is known since the last survey.
};

/// Knows the leading option, how it is doing, and when another deserves a trial. The more a trial
/// is likely to waste, the longer it waits, so trials take a small share of any run.
class Scoreboard {
 public:
  /// Another option must cost this share of the leader's, or less, to be worth a change.
  static constexpr double clear_gain = 0.95;
  static constexpr double most_patience = 64;

  /// The lone worker leads at first.
  Scoreboard(unsigned most_workers, std::size_t lps);

  [[nodiscard]] Option& leader() const { return *leader_; }
  [[nodiscard]] Option& find(Way way, unsigned workers);
  [[nodiscard]] unsigned most_workers() const { return options_.front().workers; }
  /// How much sooner a run is likely to be over than on two cores, and so how much more a moment
  /// that is spent on anything but events weighs.
  [[nodiscard]] double haste() const { return std::max(most_workers() / 2.0, 1.0); }
  [[nodiscard]] bool knows_leader() const { return recent_.seconds > 0; }
  /// What an event takes on one worker.
  [[nodiscard]] double event_seconds() const { return event_seconds_; }
  /// The share of the leader's workers' time that a better partition might save.
  [[nodiscard]] double waste() const {
    return recent_.seconds > 0 ? recent_.wasted_seconds / recent_.seconds : 0;
  }
  /// A first lost bet may have taught the leader what it needed to know, if it was a cheap lesson.
  [[nodiscard]] bool loses_too_often() const {
    return lost_seconds_ > 0.3 * led_seconds_ && (losses_ > 2 || lost_seconds_ > 0.02);
  }
  /// Long enough to tell a cost from noise.
  [[nodiscard]] double slice_seconds() const;

  /// Of a stint of the leader.
  void measure(const Outcome& outcome);
  /// `outcome` is all that is known of the leader from here on.
  void crown(Option& option, const Outcome* outcome, double now);
  /// After a survey. `repartitioned` workers have a new partition, which may make a new option of
  /// them; 0 for none.
  void reconsider(unsigned repartitioned);

  /// The leader's workers do less between them than one would.
  [[nodiscard]] bool is_floundering() const {
    return leader_->workers > 1 && useful_share() * leader_->workers < 0.7;
  }

  /// For a trial or a survey that came to nothing. Beyond a few percent of the run, others must
  /// wait.
  void spend(double seconds) { spent_seconds_ += seconds; }
  [[nodiscard]] bool can_afford(double now, bool hopeful) const {
    return spent_seconds_ <= (hopeful ? 3e-3 / haste() + 0.05 * now : 0.025 * now);
  }

  /// The most hopeful one that is due and needs at most so many cores, or null.
  Option* due_for_trial(double now, unsigned cores);
  /// Whether it is so likely to beat the first leader that it needs no trial. In the first moments
  /// of a run one would prove little.
  [[nodiscard]] bool is_favourite(const Option& option) const;

 private:
  /// Sums over the leader's last few stints, and for each of its workers.
  struct Recent {
    double seconds = 0;
    double events = 0;
    double useful_seconds = 0;  // In events that were committed.
    double wasted_seconds = 0;
  };

  [[nodiscard]] double useful_share() const {
    return recent_.seconds > 0 ? recent_.useful_seconds / recent_.seconds : 1;
  }
  void depose_leader(double winners_cost, double now);
  [[nodiscard]] double effort_of(Way way) const;
  [[nodiscard]] bool is_rival(const Option& option, unsigned cores) const;
  [[nodiscard]] double expected_cost(const Option& option) const;
  [[nodiscard]] double wait_for_unhopeful(const Option& option, double ratio) const;
  [[nodiscard]] bool is_due(const Option& option, double now) const;

  double lps_;
  std::vector<Option> options_;  // The most hopeful first.
  Option* leader_;
  double crowned_at_ = 0;
  double spent_seconds_ = 0;
  bool is_chatty_ = false;  // The leader's workers send one another many messages.
  // Of its reign, the recent past above all.
  double led_seconds_ = 0;
  double lost_seconds_ = 0;
  unsigned losses_ = 0;
  Recent recent_;
  double least_cost_ = never;
  double event_seconds_ = 1e-7;
  unsigned unsettled_ = 0;  // Stints in a row.
};

/// Seconds for a committed event.
double cost_of(const Outcome& outcome);

}  // namespace tidewarp::detail
