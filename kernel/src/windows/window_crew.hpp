#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "team/crew.hpp"
#include "windows/window_worker.hpp"

namespace tidewarp::detail {

/// What a lost bet leaves to do. The LPs are back where the epoch began.
struct Loss {
  /// Of the first event that lost it.
  Time at = never;
  /// Every event before this time ran as it should.
  Time sound_until = 0;
  /// When the epoch began, by the platform's clock.
  double since = 0;
  /// Once so many events have run again, the run is past all that the host has heard.
  std::uint64_t events = 0;
  /// The records that the host has had from them.
  std::uint64_t records = 0;
};

/// Runs the LPs in windows, on a bet, with no history but a copy of each LP in each epoch. An epoch
/// outlasts stints and changes of roster, but not a run.
class WindowCrew final : public Crew {
 public:
  WindowCrew(Team& team, Roster roster, Bet bet);

  void reassign(Roster roster, Bet bet);

  void accept(const Event& event, bool mid_instant) override;
  /// Never gives a halt: that loses the bet.
  std::optional<Halt> run(const Stint& stint) override;
  void end_run() override;
  void dissolve() override;

  [[nodiscard]] Time next_time() const override;
  [[nodiscard]] Time last_time() const override { return last_time_; }

  // `run` in its steps, and what a gateway needs, for a crew that is one rank's.

  Windows::Opening prepare();
  void begin(const Stint& stint, const Windows::Opening& opening);
  /// Once the workers have been driven. After a loss it has a new post and a new exchange.
  void finish(const Stint& stint);
  [[nodiscard]] const Roster& roster() const { return roster_; }
  [[nodiscard]] Post& post() { return *post_; }
  [[nodiscard]] OutputExchange& exchange() { return *exchange_; }
  [[nodiscard]] Windows& windows() { return *windows_; }
  [[nodiscard]] const Windows& windows() const { return *windows_; }
  [[nodiscard]] std::span<Stepper* const> steppers() const { return steppers_; }
  /// On the first worker's thread.
  [[nodiscard]] std::uint64_t first_round_of_epoch() const {
    return workers_.front()->epoch_start().round;
  }

  // Of the last stint.

  [[nodiscard]] const std::optional<Loss>& loss() const { return loss_; }
  /// Exposed messages that showed the bet to be wrong.
  [[nodiscard]] const std::vector<Link>& surprises() const { return surprises_; }
  /// The time for copies, if they are a cost that a long run can spread.
  [[nodiscard]] double one_off_seconds() const { return one_off_seconds_; }

 private:
  void hire_workers(bool from_another_crew);
  void begin_epoch();
  Loss go_back();
  void drop_tagged_events();

  Team& team_;
  Roster roster_;
  Bet bet_;
  std::map<unsigned, Epoch> epochs_;  // By place.
  std::optional<EpochStart> epoch_start_;
  bool epoch_was_forced_ = false;
  double calm_since_;
  std::optional<Post> post_;
  std::optional<OutputExchange> exchange_;
  std::optional<Windows> windows_;
  std::vector<std::unique_ptr<WindowWorker>> workers_;
  std::vector<Stepper*> steppers_;

  // When the stint began.
  std::uint64_t first_round_ = 0;
  std::vector<double> copy_seconds_;

  Time last_time_ = 0;
  std::optional<Loss> loss_;
  std::vector<Link> surprises_;
  double one_off_seconds_ = 0;
};

}  // namespace tidewarp::detail
