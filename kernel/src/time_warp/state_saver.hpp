#pragma once

#include <deque>
#include <vector>

#include "lp/executor.hpp"
#include "lp/state_copy.hpp"
#include "run/setting.hpp"
#include "time_warp/history.hpp"

namespace tidewarp::detail {

/// The periodic saving of one LP.
struct Checkpoints {
  std::uint32_t left = 0;  // Events until the next checkpoint.
  std::uint32_t interval = 1;
  std::uint32_t taken = 0;
  std::uint32_t rollbacks = 0;  // Since the LP had `events_before` events.
  std::uint64_t events_before = 0;
  float copy_ns = 0;
  float last_copy_ns = 2000;  // The first copy may wait for fresh pages.
  bool listed = false;
  // The latest committed checkpoint and the committed events since, while they may still be needed.
  void* base = nullptr;
  Core base_core;
  std::vector<Event*> replay;
};

/// Saves and restores the states of one worker's LPs. A small trivial state is copied into the
/// record of every event. Any other has periodic checkpoints, and coasts forward from the last one.
class StateSaver {
 public:
  /// `executor` owns the worker's events. `budget` is the worker's share of the memory.
  StateSaver(const Setting& setting, const Table<Lp*>& lps, Executor& executor, std::size_t budget);
  StateSaver(const StateSaver&) = delete;
  StateSaver& operator=(const StateSaver&) = delete;
  ~StateSaver() { drop_bases(); }

  /// What each record must have room for.
  [[nodiscard]] std::size_t saved_bytes() const { return saved_bytes_; }
  /// What counts against the budget.
  [[nodiscard]] std::size_t bytes() const {
    return counted_ ? checkpoint_bytes_ + replay_bytes_ : 0;
  }
  void set_event_cost(double nanoseconds) { event_ns_ = nanoseconds; }

  void save(Lp& lp, Record& record) {
    if (lp.copied_bytes == 0) {
      save_periodically(lp, record);
    } else {
      SmallState::copy(record.saved(), lp.state(), lp.copied_bytes);
    }
  }

  /// Puts the LP in its state before `record`. Returns the events it coasted through.
  std::size_t restore(Record& record, const History& history);
  /// For a record that was rolled back.
  void discard(Record& record);
  /// For a committed record of a periodically saved LP. Takes over its event.
  void commit(Record& record, const History& history);
  /// At the end of a run, since the host may then change any state.
  void drop_bases();

 private:
  /// What a record holds in place of a state.
  struct Slot {
    void* checkpoint;
    std::uint32_t left_before;
    std::uint32_t bytes : 31;
    std::uint32_t ends_interval : 1;
  };
  static Checkpoints& checkpoints_of(const Lp& lp) { return *static_cast<Checkpoints*>(lp.saved); }
  static Slot& slot(Record& record) { return *static_cast<Slot*>(record.saved()); }

  void save_periodically(Lp& lp, Record& record);
  void take_checkpoint(Lp& lp, Slot& saved);
  void* take_timed_checkpoint(Lp& lp);
  void drop_base(Lp& lp);
  void coast_forward(Lp& lp, const Event& event);

  const LpTable& lps_;
  Executor& executor_;
  Executor coaster_;  // A rollback can come while `executor_` still holds an event's effects.
  std::uint32_t fixed_interval_;
  bool emulated_;
  bool counted_;
  std::size_t budget_;
  std::size_t saved_bytes_ = SmallState::unit;
  std::size_t checkpoint_bytes_ = 0;
  std::size_t replay_bytes_ = 0;
  std::uint64_t saves_ = 0;
  std::uint64_t restores_ = 0;
  double event_ns_ = 100;
  double keeping_ns_ = 0;  // What it costs to keep one more event for replay.
  std::deque<Checkpoints> checkpoints_;
  Table<Lp*> with_base_;
  std::vector<const Event*> to_coast_;
};

}  // namespace tidewarp::detail
