#include "time_warp/gvt.hpp"

#include <algorithm>

namespace tidewarp::detail {
namespace {

/// A message with a halting event's own stamp may be its anti-message, so it counts as earlier.
bool comes_first(const GvtReport& a, const GvtReport& b) {
  return b.halted && !a.halted ? !(b.earliest < a.earliest) : a.earliest < b.earliest;
}

}  // namespace

Gvt::Gvt(Team& team, const Roster& roster)
    : team_(team),
      roster_(roster),
      latest_(team.setting.options.diagnose ? team.setting.options.threads : 0),
      rounds_(roster.size()) {}

void Gvt::begin(const Stint& stint) {
  stint_ = stint;
  parked_ = Tally::of_parked(team_, roster_);
  committed_before_ = team_.statistics().committed_events;
  rounds_.open({.earliest{.time = -never}, .front = -never});
}

void Gvt::report() {
  const bool closed = rounds_.report([&](const auto& reports, GvtReport& result) {
    const GvtReport* least = &reports[0];
    GvtReport sum{.earliest{}, .tally = parked_};
    for (unsigned worker = 0; worker < roster_.size(); ++worker) {
      const GvtReport& report = reports[worker];
      if (comes_first(report, *least)) least = &report;
      sum.front = std::min(sum.front, report.front);
      sum.tally += report.tally;
      if (!latest_.empty()) latest_[roster_.places[worker]] = report.latest;
    }
    sum.earliest = least->earliest;
    sum.finished = least->halted || is_over(sum);
    result = std::move(sum);
  });
  if (closed) team_.platform.announce_round();
}

bool Gvt::is_over(const GvtReport& result) const {
  if (result.earliest.time >= stint_.end || team_.setting.supervisor.pausing()) return true;
  return stint_.deadline < never && result.tally.committed_events > committed_before_ &&
         team_.platform.seconds() >= stint_.deadline;
}

}  // namespace tidewarp::detail
