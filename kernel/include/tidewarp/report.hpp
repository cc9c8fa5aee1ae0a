#pragma once

#include <cstddef>
#include <cstdint>
#include <typeinfo>
#include <vector>

#include "tidewarp/detail/forms.hpp"
#include "tidewarp/options.hpp"
#include "tidewarp/types.hpp"

namespace tidewarp {

enum class StopReason {
  end_time,     ///< Events remain, and none is before the end.
  drained,      ///< No event remains.
  stopped,      ///< A handler called `Context::stop`.
  interrupted,  ///< The host called `Simulation::interrupt`.
  failed,       ///< A handler or a callback threw, and so did `run_until`.
};

/// Counts for a simulation, a worker or an LP, over all calls of `run_until` so far.
struct Statistics {
  std::uint64_t committed_events = 0;
  std::uint64_t rolled_back_events = 0;
  /// Executed again to rebuild a state from its checkpoint. Not part of `processed_events`.
  std::uint64_t coasted_events = 0;
  /// Caused by a straggler, or by the kernel: to free memory, or to end a run at an exact stamp.
  std::uint64_t primary_rollbacks = 0;
  /// Caused by an anti-message.
  std::uint64_t secondary_rollbacks = 0;
  /// Sent to another LP, on any worker.
  std::uint64_t anti_messages = 0;
  /// The simulated time by which rollbacks set clocks back, in all.
  Time rolled_back_time = 0;

  [[nodiscard]] std::uint64_t processed_events() const {
    return committed_events + rolled_back_events;
  }
  [[nodiscard]] std::uint64_t rollbacks() const { return primary_rollbacks + secondary_rollbacks; }
  /// Committed over processed; 1 before any event.
  [[nodiscard]] double efficiency() const;
  /// Events undone by the mean rollback; 0 with no rollback.
  [[nodiscard]] double mean_rollback_distance() const;
  /// Simulated time undone by the mean rollback; 0 with no rollback.
  [[nodiscard]] Time mean_rollback_time() const;

  Statistics& operator+=(const Statistics& other);
  bool operator==(const Statistics&) const = default;
};

/// A delay above 0 that was too small for the clock, so that its event came with none.
struct LostDelay {
  LpId lp = no_lp;  ///< The sender.
  Time time = 0;
  Time delay = 0;
};

/// Why the last `run_until` returned, and the totals of all calls so far.
struct Report : Statistics {
  StopReason stop_reason = StopReason::drained;
  /// `Simulation::now`.
  Time time = 0;
  /// The engine that ran: never `automatic`.
  Engine engine = Engine::sequential;
  unsigned threads = 1;
  std::size_t lps = 0;
  /// One for each thread. A worker that hosts no LP is not started, and counts nothing.
  std::vector<Statistics> workers{};
  std::uint64_t gvt_rounds = 0;
  /// The sum of each worker's peak of what `Options::max_memory` bounds.
  std::size_t peak_history_bytes = 0;
  /// Real time, from the making of the simulation until its LPs had started.
  double setup_seconds = 0;
  /// Real time in the engine.
  double run_seconds = 0;
  /// The emulated engine's virtual clock: an estimate of `run_seconds` on that many cores. Else 0.
  double estimated_seconds = 0;
  /// The workers that were not parked: the mean over the run's time.
  double workers_in_use = 1;
  /// How often an LP went to another worker. Parking moves none.
  std::uint64_t moved_lps = 0;
  /// The committed events for which no record was kept: all of them on the sequential engine.
  std::uint64_t events_without_history = 0;
  /// How often a stretch that had run without history had to be run again.
  std::uint64_t lost_bets = 0;
  /// Of committed events.
  std::uint64_t lost_delays = 0;
  LostDelay first_lost_delay{};
  /// The committed events that came with a snapshot. The other counts and times start at the load.
  std::uint64_t loaded_events = 0;
  /// Among which the `threads` are divided.
  unsigned ranks = 1;

  /// Of the events since the load, if there was one.
  [[nodiscard]] double efficiency() const;

  /// The inherited one would compare only the counts.
  bool operator==(const Report&) const = delete;
};

/// The record that the kernel emits for every event, before the handler's own, if the host has a
/// sink for it.
struct CommittedEvent {
  /// `no_lp` for an event that the host injected.
  LpId sender = no_lp;
  const std::type_info* message = nullptr;

  bool operator==(const CommittedEvent& other) const {
    return sender == other.sender && *message == *other.message;
  }
};

template <>
struct detail::KnownForm<CommittedEvent> {
  static void transfer(Archive& archive, void* object) {
    auto& event = *static_cast<CommittedEvent*>(object);
    archive.bytes(&event.sender, sizeof(LpId));
    archive.message_type(event.message);
  }
  static consteval Form make() { return {"event", 0, {}, &typeid(CommittedEvent), &transfer}; }
};

/// A run under way.
struct Progress {
  /// Every event before this time is committed.
  Time time = 0;
  std::uint64_t committed_events = 0;
  std::uint64_t processed_events = 0;
};

}  // namespace tidewarp
