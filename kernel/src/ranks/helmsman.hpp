#pragma once

#include <optional>
#include <span>

#include "lp/samplers.hpp"
#include "ranks/layout.hpp"
#include "run/setting.hpp"
#include "windows/bet.hpp"

namespace tidewarp::detail {

/// For tests: ranks that run on this thread bet on windows of a few events, and again at once.
inline thread_local bool reckless_for_tests = false;

/// What surveys have shown, on one rank or on all.
struct Soundings {
  static Soundings of(Survey survey, const Layout& layout);
  /// Of all ranks, in one stint.
  static Soundings of(std::span<const Soundings> ranks);
  Soundings& operator+=(const Soundings& other);

  Time least_between_lps = never;
  Time least_between_workers = never;
  std::uint64_t samples = 0;
  double nanoseconds = 0;
  std::uint64_t generations = 0;  // Of all instants. The ranks share them.
};

/// Chooses between Time Warp and windows over ranks. Every rank has one, which learns the same and
/// so chooses the same. It bets where a window would keep each worker busy for longer than a round
/// takes.
class Helmsman {
 public:
  struct Order {
    const Bet* bet = nullptr;  // Null for Time Warp.
    double seconds = never;
    bool takes_survey = false;
  };
  /// What a stint did.
  struct Progress {
    double seconds = 0;
    Time span = 0;
    std::uint64_t events = 0;
  };

  /// `setting` has the workers of all ranks.
  explicit Helmsman(const Setting& setting) : setting_(setting) {}

  [[nodiscard]] Order next() const;
  void learn_of_time_warp(const Progress& progress, const std::optional<Soundings>& soundings);
  void learn_of_windows(const Progress& progress, std::uint64_t windows, Time least_delay,
                        bool has_failed);

 private:
  [[nodiscard]] bool may_bet() const;
  [[nodiscard]] double fewest_events() const;
  [[nodiscard]] std::optional<Bet> find_bet() const;
  void wait_a_while(double wasted_seconds);

  Setting setting_;
  std::optional<Bet> bet_;
  Soundings soundings_;
  Progress surveyed_;
  double wait_left_ = 0;  // In Time Warp, until the next survey.
  double patience_ = 0.02;
};

}  // namespace tidewarp::detail
