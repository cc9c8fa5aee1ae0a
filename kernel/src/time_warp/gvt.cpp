#include "time_warp/gvt.hpp"

#include <algorithm>

namespace tidewarp::detail {
namespace {

/// A message with a halting event's own stamp may be its anti-message, so it counts as earlier.
bool comes_first(const GvtReport& a, const GvtReport& b) {
  return b.halted && !a.halted ? !(b.earliest < a.earliest) : a.earliest < b.earliest;
}

}  // namespace

GvtReport& GvtReport::operator+=(const GvtReport& other) {
  if (comes_first(other, *this)) {
    earliest = other.earliest;
    halted = other.halted;
  }
  front = std::min(front, other.front);
  tally += other.tally;
  return *this;
}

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

void Gvt::report(unsigned reporter) {
  const bool closed = rounds_.report(reporter, [&](GvtReport& sum, GvtReport& result) {
    for (unsigned worker = 0; !latest_.empty() && worker < roster_.size(); ++worker) {
      latest_[roster_.places[worker]] = rounds_.report_of(worker).latest;
    }
    sum.tally += parked_;
    sum.finished = sum.halted || is_over(sum);
    result = std::move(sum);
  });
  if (closed) team_.platform.announce_round();
}

bool Gvt::is_over(const GvtReport& result) const {
  if (result.earliest.time >= stint_.end || team_.wants_cut()) return true;
  return stint_.deadline < never && result.tally.committed_events > committed_before_ &&
         team_.platform.seconds() >= stint_.deadline;
}

}  // namespace tidewarp::detail
