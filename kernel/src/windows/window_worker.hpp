#pragma once

#include <memory>
#include <vector>

#include "windows/epoch_start.hpp"
#include "windows/sweep.hpp"
#include "windows/windows.hpp"

namespace tidewarp::detail {

/// Runs a group of LPs in windows. In each round it takes in the messages of the last window,
/// sweeps its tiers through the new one, and reports.
class alignas(128) WindowWorker final : public Stepper {
 public:
  /// What the workers of a crew have in common.
  struct Common {
    Team& team;
    const Roster& roster;
    const Bet& bet;
    Windows& windows;
    Post& post;
    OutputExchange& exchange;
    double calm_since;
  };

  WindowWorker(const Common& common, unsigned self, Epoch& epoch,
               std::vector<Table<Lp*>> lps_by_tier);

  void begin(const EpochStart& start);
  Step step() override;
  Step communicate() override;
  void set_pace(const Pace& pace) override { batch_ = pace.most_in_step(); }
  [[nodiscard]] bool owes_report() const override { return windows_.round() != reported_round_; }

  // Between stints.

  void accept(Lp& lp, const Event& event);
  void forget_paths() {
    for (const Table<Lp*>& lps : lps_by_tier_) seat.forget_paths(lps);
  }
  [[nodiscard]] const std::vector<Table<Lp*>>& lps_by_tier() const { return lps_by_tier_; }
  [[nodiscard]] Frontier earliest(bool by_generation) const;
  [[nodiscard]] Time latest() const;
  [[nodiscard]] const EpochStart& epoch_start() const { return epoch_start_; }
  [[nodiscard]] const BareExecution& execution() const { return execution_; }

 private:
  /// What stood when the window opened, to tell one that gets out of hand.
  struct Opening {
    double seconds = 0;
    std::uint64_t committed_events = 0;
    std::uint64_t messages = 0;
    std::uint64_t last_window_events = 0;
    std::size_t last_window_records = 0;
  };

  std::size_t receive_messages();
  void deliver(std::span<Event* const> events);
  bool open_window(std::uint64_t round);
  void begin_epoch(const Window& window, std::uint64_t round);
  std::size_t sweep();
  [[nodiscard]] std::uint64_t messages_made() const;
  [[nodiscard]] std::size_t bytes() const { return epoch_.bytes() + outputs_.bytes(); }
  [[nodiscard]] bool overruns() const;
  void report();

  Team& team_;
  const Bet& bet_;
  Windows& windows_;
  OutputExchange& exchange_;
  unsigned self_;
  std::size_t budget_;
  double calm_since_;
  std::vector<Table<Lp*>> lps_by_tier_;
  std::size_t lp_count_ = 0;

  Epoch& epoch_;
  EpochStart epoch_start_;
  Inbox& inbox_;
  Outbox outbox_;
  OutputBuffer outputs_;
  BareExecution execution_;
  Table<std::unique_ptr<Sweep>> sweeps_;  // By tier.

  std::size_t batch_ = 1;
  std::uint64_t open_round_ = 0;
  std::uint64_t reported_round_ = 0;
  std::array<Frontier, Bet::most_tiers> bounds_{};
  bool by_generation_ = false;
  std::size_t tier_ = 0;
  Opening opening_;
};

}  // namespace tidewarp::detail
