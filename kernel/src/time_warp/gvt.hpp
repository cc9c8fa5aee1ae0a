#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "host/supervisor.hpp"
#include "stamp/path.hpp"

namespace tidewarp::detail {

/// What one worker reports in a GVT round or, combined, what all of them did.
struct GvtReport {
  /// Nothing can still happen before this stamp. Combined, it is GVT.
  PortableStamp earliest;
  /// The same for events of LPs that are not cautious.
  Time front = never;
  /// `earliest` is that of an event that has run, and stopped or threw.
  bool halted = false;
  /// Only when combined: the run is over.
  bool finished = false;

  Time latest = 0;
  std::uint64_t committed_events = 0;
  std::uint64_t rolled_back_events = 0;
  std::size_t history_bytes = 0;
};

/// Asynchronous GVT, after Fujimoto and Hybinette. Rounds follow one another. A worker reports once
/// in each, whenever it gets to it, and the last to do so combines the reports and opens the next.
///
/// To report, a worker reads `round`, then empties its inbox and flushes its outbox; its report is
/// the least of its pending events and all it has sent since its last report. A message sent before
/// that last report was in an inbox before this round opened, and so its receiver covers it.
class Gvt {
 public:
  Gvt(unsigned workers, const Supervisor& supervisor, bool keep_latest);

  /// Opens a round with nothing known. No worker may be running.
  void begin_run(Time end);

  [[nodiscard]] std::uint64_t round() const {
    return round_.load(std::memory_order_acquire);  // Pairs with the store in `close_round`.
  }

  /// Of the round before. A worker may read these until it reports.
  [[nodiscard]] const GvtReport& result() const { return result_; }
  [[nodiscard]] const std::vector<Time>& latest_of_workers() const { return latest_; }

  /// Fill this in, then call `report`, which tells whether that opened the next round.
  GvtReport& draft(unsigned worker) { return reports_[worker].report; }
  bool report();

  [[nodiscard]] std::uint64_t closed_rounds() const { return round() - runs_; }

 private:
  // Two lines apart, since processors fetch lines in pairs.
  static constexpr std::size_t apart = 128;
  struct alignas(apart) Slot {
    GvtReport report;
  };

  void close_round();

  std::vector<Slot> reports_;
  std::vector<Time> latest_;
  const Supervisor& supervisor_;
  Time end_ = never;
  std::uint64_t runs_ = 0;
  alignas(apart) std::atomic<std::uint64_t> round_{0};
  GvtReport result_;
  alignas(apart) std::atomic<std::size_t> missing_{0};
};

}  // namespace tidewarp::detail
