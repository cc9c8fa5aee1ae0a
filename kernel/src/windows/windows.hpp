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
  /// Rounds are numbered on from `last_round`.
  Windows(Team& team, const Roster& roster, const Bet& bet, std::uint64_t last_round);

  /// At a clean cut, with nothing pending before `earliest`. No worker may be running.
  void begin(const Stint& stint, Frontier earliest);

  [[nodiscard]] std::uint64_t round() const { return rounds_.round(); }
  /// A worker may read these until it reports.
  [[nodiscard]] const Window& current() const { return rounds_.result(); }
  [[nodiscard]] const std::vector<Time>& latest_by_place() const { return latest_; }

  /// Fill this in, then call `report`.
  WindowReport& draft(unsigned worker) { return rounds_.draft(worker); }
  void report(unsigned reporter);
  [[nodiscard]] std::size_t updates_in_round() const { return rounds_.updates_in_round(); }

  /// An exposed message had so little delay that windows no longer pay, so the stint ended early.
  [[nodiscard]] bool outdated() const { return span_ < bet_.span / 2 && span_ <= bet_.width / 8; }

 private:
  void follow(Window& window, const WindowReport& sum);
  void adapt_width(const Window& window, std::uint64_t events, double seconds);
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
