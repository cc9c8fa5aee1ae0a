#pragma once

#include <atomic>
#include <cstdlib>
#include <memory>
#include <vector>

#include "diagnosis/recorders.hpp"
#include "run/setting.hpp"
#include "team/memory_guard.hpp"
#include "team/platform.hpp"
#include "team/roster.hpp"
#include "team/seat.hpp"

namespace tidewarp::detail {

/// What the workers of one simulation share, and what outlasts each crew of them.
class Team {
 public:
  /// `homes` has each LP's place in the partition of the moment.
  Team(const Setting& given, Platform& runs_on, const Table<WorkerId>& homes);

  /// With no crew, after LPs have been added.
  void take_on_lps();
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

  /// What each of so many workers may add to the backlog.
  [[nodiscard]] std::int64_t backlog_among(unsigned workers) const;
  /// A worker has used that up with its event at `time`.
  void note_crowding(Seat& seat, Time time) {
    seat.crowded_at = std::min(seat.crowded_at, time);
    crowded.store(true, std::memory_order_relaxed);  // The rest is read when the stint has ended.
  }
  /// Whether the stint should end as soon as it can.
  [[nodiscard]] bool wants_cut() const {
    return setting.supervisor.pausing() || guard.has_tripped() ||
           crowded.load(std::memory_order_relaxed);
  }

  /// Only the LP's own worker may change these.
  [[nodiscard]] Statistics& rollbacks_of(LpId lp) const { return rollbacks_[index(lp)]; }
  /// Enters one rollback in all accounts.
  void count_rollback(Seat& seat, LpId lp, LpId cause, const Statistics& undone) const;

  Setting setting;
  Platform& platform;
  const double memory;  // That the process may use.
  std::atomic<bool> crowded = false;
  std::int64_t backlog = 0;  // When the crew was formed.
  /// The halt if the backlog is past its limit at the end of the stint. Only the worker that holds
  /// GVT sets it.
  std::optional<Halt> overflow;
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
  MemoryGuard guard;

 private:
  const Table<WorkerId>& homes_;
  std::vector<std::unique_ptr<Seat>> seats_;
  std::vector<Seat*> made_;
  /// By LP. Zeroed by the system, so that the pages of LPs that never roll back cost no memory.
  std::unique_ptr<Statistics[], void (*)(void*)> rollbacks_{nullptr, &std::free};
  std::size_t known_lps_ = 0;
};

}  // namespace tidewarp::detail
