#pragma once

#include <cstdlib>
#include <memory>
#include <vector>

#include "diagnosis/recorders.hpp"
#include "run/setting.hpp"
#include "team/platform.hpp"
#include "team/roster.hpp"
#include "team/seat.hpp"

namespace tidewarp::detail {

/// What the workers of one simulation share, and what outlasts each crew of them.
class Team {
 public:
  /// `homes` has each LP's place in the partition of the moment.
  Team(const Setting& given, Platform& runs_on, const Table<WorkerId>& homes);

  /// Has each worker that has no seat yet make its own. The first place's is there from the start.
  void take_seats(const Roster& roster);
  [[nodiscard]] Seat& seat(unsigned place) const { return *seats_[place]; }
  /// Those that have been made.
  [[nodiscard]] const std::vector<Seat*>& seats() const { return made_; }
  /// Over all seats. No worker may be running.
  [[nodiscard]] Statistics statistics() const;

  /// Spent on events, with `Options::diagnose`.
  [[nodiscard]] double event_seconds() const;
  [[nodiscard]] std::uint64_t messages_between_workers() const;
  void count(Report& report) const;
  [[nodiscard]] Diagnosis diagnosis() const;

  /// Of all the events that run between these two calls.
  void begin_survey();
  Survey end_survey();

  /// What each of so many workers may spend on optimism.
  [[nodiscard]] std::size_t budget_among(unsigned workers) const;

  /// Only the LP's own worker may change these.
  [[nodiscard]] Statistics& rollbacks_of(LpId lp) const { return rollbacks_[index(lp)]; }
  /// Enters one rollback in all accounts.
  void count_rollback(Seat& seat, LpId lp, LpId cause, const Statistics& undone) const;

  Setting setting;
  Platform& platform;
  Timeline timeline;  // Kept by the first worker.
  std::uint64_t rounds = 0;
  std::uint64_t updates_in_rounds = 0;
  std::uint64_t epochs = 0;
  Diagnosis::Work alone;
  Diagnosis::Work in_windows;
  /// By LP, or empty: the place of the thread that last allocated what its state owns.
  Table<WorkerId> allocated_by;
  /// By LP, or empty: the worker near which all its memory was last put.
  Table<WorkerId> settled_owners;

 private:
  const Table<WorkerId>& homes_;
  double memory_;  // That the process may use.
  std::vector<std::unique_ptr<Seat>> seats_;
  std::vector<Seat*> made_;
  /// By LP. Zeroed by the system, so that the pages of LPs that never roll back cost no memory.
  std::unique_ptr<Statistics[], void (*)(void*)> rollbacks_;
};

}  // namespace tidewarp::detail
