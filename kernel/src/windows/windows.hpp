#pragma once

#include <array>
#include <vector>

#include "team/crew.hpp"
#include "team/rounds.hpp"
#include "team/tally.hpp"
#include "windows/bet.hpp"
#include "windows/epoch_start.hpp"
#include "windows/frontier.hpp"
#include "windows/stall_meter.hpp"

namespace tidewarp::detail {

/// What a worker reports once it has run its part of a window.
struct WindowReport {
  WindowReport& operator+=(const WindowReport& other);

  /// Of its pending events and of all that it sent in the window.
  Frontier earliest;
  Time least_delay = never;  // Of its exposed messages.
  Time latest = 0;
  Tally tally{};
  bool lost = false;
  EpochWish wish = EpochWish::none;
};

/// What the workers are to do in one round.
struct Window {
  /// All before it is final.
  Frontier gvt;
  std::uint64_t epoch = 0;
  bool by_generation = false;
  /// Nothing from `gvt` on has run: it is a clean cut.
  bool clean = true;
  bool finished = false;
  bool lost = false;
  Tally tally{};
  /// Each tier runs its events before its bound. No bound ever goes back.
  std::array<Frontier, Bet::most_tiers> bounds{};
};

/// The succession of windows. Whichever worker reports last chooses the next.
class Windows {
 public:
  /// How a stint finds the workers.
  struct Opening {
    Frontier earliest{};  // Nothing is pending before it.
    Tally tally{};
    double seconds = 0;
  };
  /// What the choice of a window takes from the machine.
  struct Conditions {
    double seconds = 0;
    std::size_t budget = 0;  // Of a worker.
  };

  /// Rounds are numbered on from `last_round`.
  Windows(Team& team, const Roster& roster, const Bet& bet, std::uint64_t last_round);

  /// At a clean cut. No worker may be running.
  void begin(const Stint& stint, const Opening& opening);

  [[nodiscard]] std::uint64_t round() const { return rounds_.round(); }
  /// A worker may read these until it reports.
  [[nodiscard]] const Window& current() const { return rounds_.result(); }
  [[nodiscard]] std::vector<Time>& latest_by_place() { return latest_; }

  /// Fill this in, then call `report`.
  WindowReport& draft(unsigned worker) { return rounds_.draft(worker); }
  void report(unsigned reporter);
  [[nodiscard]] std::size_t updates_in_round() const { return rounds_.updates_in_round(); }

  // On a roster with a gateway, the last report leaves the round for it to close.

  [[nodiscard]] bool has_sum() const { return rounds_.has_all(); }
  WindowReport take_sum();
  [[nodiscard]] Conditions conditions() const;
  /// The next window, from nothing but its arguments and those of earlier calls.
  Window after(const WindowReport& sum, const Conditions& conditions, bool wants_cut);
  void open_next(const Window& window);

  /// An exposed message had so little delay that windows no longer pay, so the stint ended early.
  [[nodiscard]] bool outdated() const { return span_ < bet_.span / 2 && span_ <= bet_.width / 8; }

 private:
  void adapt_width(const Window& window, std::uint64_t events, double seconds, std::size_t budget);
  void advance(Window& window, bool towards_cut) const;

  Team& team_;
  const Roster& roster_;
  const Bet& bet_;
  Stint stint_;
  double stint_seconds_ = 0;
  Tally parked_;
  std::vector<Time> latest_;
  Rounds<WindowReport, Window> rounds_;
  // These pass from one last reporter to the next, as the window does.
  Time span_;
  Time width_;
  unsigned windows_since_cut_ = 0;
  StallMeter stalls_;
  double opened_at_ = 0;
};

}  // namespace tidewarp::detail
