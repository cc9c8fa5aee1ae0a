#pragma once

#include <cstdint>
#include <vector>

#include "team/team.hpp"

namespace tidewarp::detail {

/// What a worker's report tells the host or, summed, what all of them do.
struct Tally {
  Tally& operator+=(const Tally& other) {
    committed_events += other.committed_events;
    rolled_back_events += other.rolled_back_events;
    history_bytes += other.history_bytes;
    return *this;
  }

  static Tally of(const Seat& seat, std::size_t bytes) {
    return {seat.statistics.committed_events, seat.statistics.rolled_back_events, bytes};
  }

  /// Of the seats that are not on the roster.
  static Tally of_parked(Team& team, const Roster& roster) {
    Tally sum;
    for (const Seat* seat : team.seats()) {
      if (!std::ranges::binary_search(roster.places, seat->place)) sum += of(*seat, 0);
    }
    return sum;
  }

  /// On the calling thread. All before `gvt` is committed. `latest` has, by place, the time of each
  /// worker's last event; only a diagnosis needs it.
  void show(Team& team, Time gvt, const std::vector<Time>& latest) const {
    team.setting.supervisor.show({gvt, committed_events, committed_events + rolled_back_events});
    if (!team.setting.options.diagnose || !team.timeline.wants_sample()) return;
    std::vector<Time> leads(team.setting.options.threads);
    for (std::size_t i = 0; i < latest.size(); ++i) leads[i] = std::max(0.0, latest[i] - gvt);
    team.timeline.add({team.platform.seconds(), gvt, std::move(leads), committed_events,
                       rolled_back_events, history_bytes});
  }

  std::uint64_t committed_events = 0;
  std::uint64_t rolled_back_events = 0;
  std::size_t history_bytes = 0;
};

}  // namespace tidewarp::detail
