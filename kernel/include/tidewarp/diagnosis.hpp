#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "tidewarp/types.hpp"

namespace tidewarp {

/// Why a run went as it did, over all calls of `run_until`. It needs `Options::diagnose`. Under the
/// emulated engine all seconds are estimates, on its virtual clock.
struct Diagnosis {
  /// The end of a GVT round.
  struct Sample {
    double seconds = 0;
    Time gvt = 0;
    /// For each worker, how far past GVT its latest executed event lies; at least 0.
    std::vector<Time> leads{};
    std::uint64_t committed_events = 0;
    std::uint64_t rolled_back_events = 0;
    std::size_t history_bytes = 0;
  };

  /// The rollbacks of `lp` that messages and anti-messages from `sender` caused. The sender is
  /// `no_lp` for those that the kernel caused.
  struct Cause {
    LpId lp = no_lp;
    LpId sender = no_lp;
    std::uint64_t rollbacks = 0;
    std::uint64_t rolled_back_events = 0;
  };

  /// Where one worker's seconds went.
  struct Seconds {
    double events = 0;
    double saving = 0;
    double rollback = 0;  ///< With coast-forward.
    double messages = 0;
    double gvt = 0;  ///< With fossil collection and output.
    double idle = 0;
  };

  /// A span of simulated time.
  struct Phase {
    Time begin = 0;
    Time end = 0;
    /// For each worker, the share of the span's events that its LPs had, also while it was parked.
    std::vector<double> shares{};
  };

  /// So many events or records, and the time that all workers spent on them.
  struct Work {
    std::uint64_t count = 0;
    double seconds = 0;
  };

  /// What it took to carry the traffic between workers, and to hold the rounds.
  struct Mail {
    /// Plain stores, each of which tells a worker how far another's messages to it go.
    std::uint64_t notices = 0;
    /// Read-modify-write operations on words that workers share, without retries.
    std::uint64_t atomic_updates = 0;
    /// Batches that were made: for a new pair of workers, or since no spare one was at hand.
    std::uint64_t allocations = 0;
  };

  /// Element k counts the rollbacks that undid from 2^k to 2^(k+1) - 1 events.
  std::vector<std::uint64_t> rollback_distances{};
  /// At most 512 samples, spread over the run.
  std::vector<Sample> timeline{};
  /// The most rolled-back events first.
  std::vector<Cause> causes{};
  /// `traffic[from][to]`: messages and anti-messages between two different workers.
  std::vector<std::vector<std::uint64_t>> traffic{};
  /// One for each worker.
  std::vector<Seconds> seconds{};

  /// The longest chain of committed events in which each follows its cause or its LP's previous
  /// event. Only the sequential engine finds it; the others leave it 0.
  std::uint64_t critical_path_events = 0;

  /// At most 16, with about equally many events, from a sample of those that ran.
  std::vector<Phase> phases{};

  /// The parts of `Seconds::events` that ran with no history: on one event list, and in windows.
  Work alone{};
  Work in_windows{};
  /// The part of `Seconds::gvt` in which the calling thread merged records and called the sinks.
  Work output{};
  Mail mail{};
  /// By LP: how much longer than the mean handler its own took. Only the sequential engine finds
  /// it.
  std::vector<float> extra_ns{};
};

}  // namespace tidewarp
