#pragma once

#include <algorithm>

#include "tidewarp/report.hpp"

namespace tidewarp::pages {

/// `later`, with the counts and times of a simulation that ran before it added.
inline Report combined(const Report& earlier, Report later) {
  const auto clock =
      later.engine == Engine::emulated ? &Report::estimated_seconds : &Report::run_seconds;
  if (earlier.*clock > 0) {
    const double weight = earlier.*clock / (earlier.*clock + later.*clock);
    later.workers_in_use += weight * (earlier.workers_in_use - later.workers_in_use);
  }
  later += earlier;
  later.workers.resize(std::max(later.workers.size(), earlier.workers.size()));
  for (std::size_t i = 0; i < earlier.workers.size(); ++i) later.workers[i] += earlier.workers[i];
  for (const auto seconds :
       {&Report::setup_seconds, &Report::run_seconds, &Report::estimated_seconds}) {
    later.*seconds += earlier.*seconds;
  }
  if (earlier.lost_delays > 0) later.first_lost_delay = earlier.first_lost_delay;
  for (const auto count : {&Report::gvt_rounds, &Report::moved_lps, &Report::events_without_history,
                           &Report::lost_bets, &Report::lost_delays, &Report::loaded_events}) {
    later.*count += earlier.*count;
  }
  later.peak_history_bytes = std::max(later.peak_history_bytes, earlier.peak_history_bytes);
  return later;
}

}  // namespace tidewarp::pages
