#pragma once

#include <algorithm>
#include <limits>
#include <memory>
#include <optional>

#include "diagnosis/recorders.hpp"
#include "lp/executor.hpp"
#include "run/setting.hpp"
#include "team/batch_memory.hpp"

namespace tidewarp::detail {

/// What one of the `Options::threads` keeps for the simulation's life, whichever way it runs and
/// whichever LPs it hosts: the memory of events and paths, and its accounts. An event may end its
/// life in another seat's pool than it began it in.
struct alignas(128) Seat {
  Seat(const Setting& setting, unsigned its_place, const Table<WorkerId>& homes)
      : executor(setting.lps, setting.options, setting.supervisor.observed()),
        place(its_place),
        stopwatch(setting.options.diagnose && setting.options.engine != Engine::emulated),
        phases(homes) {
    if (setting.options.diagnose) executor.sample_phases_into(phases);
  }

  void destroy(Event* event) {
    paths.release(event->stamp.prefix);
    executor.destroy(event);
  }

  /// At a clean cut: makes roots of these LPs' pending events. They keep their order, which is that
  /// of their keys.
  void forget_paths(const Table<Lp*>& lps) {
    if (!paths.in_use()) return;
    for (const Lp* lp : lps) {
      lp->pending.for_each([&](const Pending& entry) {
        paths.release(std::exchange(entry.stamp().prefix, nullptr));
      });
    }
  }

  void note_bytes(std::size_t bytes) { peak_bytes = std::max(peak_bytes, bytes); }

  Executor executor;
  Paths paths;
  unsigned place;
  Statistics statistics;
  std::uint64_t events_without_history = 0;
  std::size_t peak_bytes = 0;
  std::size_t longest_history = 0;  // In events, since the memory guard last asked.
  std::size_t history_cap = std::numeric_limits<std::size_t>::max();
  Time crowded_at = never;  // Where it has used up its share of the backlog.
  std::uint64_t messages_sent = 0;
  Table<std::uint64_t> traffic;  // By the receiver's place; it may be short.
  Diagnosis::Mail mail;
  std::unique_ptr<BatchMemory> batch_memory;  // Between crews.
  Diagnosis::Work output;
  Stopwatch stopwatch;
  RollbackRecorder recorder;
  PhaseSampler phases;
  Survey survey;
};

}  // namespace tidewarp::detail
