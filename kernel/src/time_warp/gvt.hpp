#pragma once

#include <cstdint>
#include <vector>

#include "stamp/path.hpp"
#include "team/crew.hpp"
#include "team/rounds.hpp"
#include "team/tally.hpp"

namespace tidewarp::detail {

/// What one worker reports in a GVT round or, combined, what all of them did.
struct GvtReport {
  GvtReport& operator+=(const GvtReport& other);

  /// Nothing can still happen before this stamp. Combined, it is GVT.
  PortableStamp earliest;
  /// The same for events of LPs that are not cautious.
  Time front = never;
  /// `earliest` is that of an event that has run, and stopped or threw.
  bool halted = false;
  /// Only when combined: the stint is over.
  bool finished = false;

  Time latest = 0;
  Tally tally{};
};

/// Asynchronous GVT, after Fujimoto and Hybinette.
///
/// To report, a worker reads `round`, then empties its inbox and flushes its outbox; its report is
/// the least of its pending events and all it has sent since its last report. A message sent before
/// that last report was in an inbox before this round opened, and so its receiver covers it.
class Gvt {
 public:
  Gvt(Team& team, const Roster& roster);

  /// Opens a round with nothing known. No worker may be running.
  void begin(const Stint& stint);

  [[nodiscard]] std::uint64_t round() const { return rounds_.round(); }
  /// Of the round before. A worker may read these until it reports.
  [[nodiscard]] const GvtReport& result() const { return rounds_.result(); }
  [[nodiscard]] std::vector<Time>& latest_by_place() { return latest_; }

  /// Fill this in, then call `report`.
  GvtReport& draft(unsigned worker) { return rounds_.draft(worker); }
  void report(unsigned reporter);
  [[nodiscard]] std::size_t updates_in_round() const { return rounds_.updates_in_round(); }

  // On a roster with a gateway, the last report leaves the round for it to close.

  [[nodiscard]] bool has_sum() const { return rounds_.has_all(); }
  GvtReport take_sum();
  [[nodiscard]] bool is_late(const GvtReport& sum) const;
  /// With the sum of all reports. The stint is over if `is_cut`, whatever that is.
  void open_next(GvtReport sum, bool is_cut);

 private:
  Team& team_;
  const Roster& roster_;
  std::vector<Time> latest_;
  Stint stint_;
  Tally parked_;
  std::uint64_t committed_before_ = 0;
  Rounds<GvtReport, GvtReport> rounds_;
};

}  // namespace tidewarp::detail
