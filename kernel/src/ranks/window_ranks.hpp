#pragma once

#include "ranks/assembly.hpp"

namespace tidewarp::detail {

std::unique_ptr<RankCrew> make_window_rank(Rank& rank, const Bet& bet);

/// How a stint in windows went, over all ranks.
struct WindowOutcome {
  std::uint64_t windows = 0;
  /// Of the exposed messages that showed the bet to be wrong.
  Time least_delay = never;
  /// If it was lost, the LPs are back where the epoch began, and the crews can only be dissolved.
  /// Each host's supervisor is then replaying, until the run is past this time.
  std::optional<Time> heard_until{};
};

/// One stint of such crews, of about so many seconds on the first rank.
WindowOutcome run_windows(Assembly& assembly, Time end, double seconds);

}  // namespace tidewarp::detail
