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
      rounds_(roster.workers()) {}

void Gvt::begin(const Stint& stint) {
  stint_ = stint;
  parked_ = Tally::of_parked(team_, roster_);
  committed_before_ = team_.statistics().committed_events;
  rounds_.open({.earliest{.time = -never}, .front = -never});
}

void Gvt::report(unsigned reporter) {
  if (!rounds_.count_off(reporter) || roster_.has_gateway()) return;
  GvtReport sum = take_sum();
  const bool is_cut = team_.wants_cut() || is_late(sum);
  open_next(std::move(sum), is_cut);
}

GvtReport Gvt::take_sum() {
  GvtReport sum = rounds_.sum(roster_.places, latest_);
  sum.tally += parked_;
  return sum;
}

void Gvt::open_next(GvtReport sum, bool is_cut) {
  sum.finished = is_cut || sum.halted || sum.earliest.time >= stint_.end;
  rounds_.open_next(std::move(sum));
  team_.platform.announce_round();
}

bool Gvt::is_late(const GvtReport& sum) const {
  return stint_.deadline < never && sum.tally.committed_events > committed_before_ &&
         team_.platform.seconds() >= stint_.deadline;
}

}  // namespace tidewarp::detail
