#pragma once

#include <algorithm>
#include <optional>

#include "diagnosis/critical_path.hpp"
#include "lp/executor.hpp"
#include "lp/prefetching.hpp"
#include "lp/scheduler.hpp"
#include "run/setting.hpp"
#include "sequential/check_mode.hpp"
#include "sequential/instant_queue.hpp"

namespace tidewarp::detail {

/// The global event list: always the pending event with the smallest time and key. It needs no
/// causal paths, since it never compares an event with one that has run.
///
/// A tree over the LPs finds the next event. Events sent with no delay go to a queue for the
/// instant, and take with them all others of that time. Where most events share their time with
/// many, each instant goes there from the start: one sort costs far less than a tie at each level
/// of the tree.
class EventList {
 public:
  /// Takes on what the LPs have pending, of which `backlog` were sent with no delay.
  /// `critical_path` may be null.
  EventList(const Setting& setting, Executor& executor, CriticalPath* critical_path,
            std::int64_t backlog);
  EventList(const EventList&) = delete;
  EventList& operator=(const EventList&) = delete;
  ~EventList();

  void accept(const Event& event);
  /// Runs at most `limit` events. False if the run is over: no event is before `end`, one has
  /// halted, or the supervisor pauses.
  bool run(Time end, std::uint64_t limit);
  std::optional<Halt> take_halt() { return std::exchange(halt_, std::nullopt); }
  /// Leaves every event in its LP's pending set. The list can then only be destroyed.
  void dissolve();

  void for_each_loose_event(const std::function<void(const Event&)>& visit) const {
    instant_.for_each(visit);
    for (const Event* event : delayed_.held()) visit(*event);
  }

  [[nodiscard]] Time next_time() const {
    return instant_.empty() ? std::min(tree_.time(), delayed_.earliest()) : last_time_;
  }
  [[nodiscard]] Time last_time() const { return last_time_; }
  [[nodiscard]] std::uint64_t committed() const { return committed_; }

 private:
  bool execute_events(Time end, std::uint64_t limit);
  void choose_ties();
  void gather_instant();
  void execute(Lp& lp, Event* event);
  void execute_watched(Lp& lp, const Event* event);
  void deliver_effects(Lp& lp, bool changed);
  void deliver_delayed();
  void refuse_backlog();
  bool apply_unusual_effects(Lp& lp);

  LpTable& lps_;
  Supervisor& supervisor_;
  Executor& executor_;
  Scheduler tree_;
  InstantQueue instant_;
  bool large_ = false;
  RunPrefetcher prefetcher_;
  DelayedDeliveries delayed_;
  std::uint64_t committed_ = 0;
  // Since the treatment of ties was last chosen.
  std::uint64_t chosen_at_ = 0;
  std::uint64_t instants_ = 0;
  Time last_time_ = 0;
  std::optional<Halt> halt_;
  std::int64_t backlog_limit_;
  std::int64_t backlog_room_;
  std::unique_ptr<CheckMode> check_;
  bool watched_;
  CriticalPath* critical_path_;
};

/// How many events to run between two looks at the clock, however long an event takes.
class Stride {
 public:
  [[nodiscard]] std::uint64_t events() const { return events_; }
  void took(double seconds) {
    events_ = seconds < 5e-5 ? std::min<std::uint64_t>(2 * events_, 4096) : events_ / 2 + 1;
  }

 private:
  std::uint64_t events_ = 1;
};

}  // namespace tidewarp::detail
