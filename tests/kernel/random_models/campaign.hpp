#pragma once

#include <cstdint>
#include <functional>

#include "tests/kernel/random_models/trial.hpp"

namespace tidewarp::test {

/// To adjust a schedule with.
inline void follow_whims(Schedule& schedule) {
  schedule.options.optimism = Optimism::automatic;
  schedule.whimsical = true;
  // Steps of two events, so that even a small window takes several.
  Emulation& costs = schedule.options.emulation;
  if (costs.seed % 2 == 0) costs.step_ns = costs.event_ns / 50;
}

/// To adjust an emulated schedule with.
inline void spread_over_ranks(Schedule& schedule) {
  Dice dice(schedule.options.emulation.seed);
  schedule.options.threads = dice.pick({1U, 1U, 2U, 3U, 9U});
  schedule.options.emulation.ranks = dice.pick({2U, 2U, 3U, 5U});
  schedule.options.emulation.rank_latency_ns = dice.pick({0.0, 2000.0, 50'000.0});
}

/// Ranks only bound the backlog, where the event list names the event that passes its limit.
inline Script with_ample_backlog(Script script) {
  script.zero_delay_backlog = Script::ample_backlog;
  return script;
}

/// Many random models, each run on the sequential engine and under several schedules.
///
/// `TIDEWARP_SEED=N` replays the one model of a failure. `TIDEWARP_SOAK=K` runs K times as many
/// models, from `TIDEWARP_SEED` on if that is set too.
struct Campaign {
  /// Fails the current test, with the seed, at a difference, a crash or a hang.
  [[nodiscard]] Coverage run() const;
  /// Whether it runs enough models for their coverage to be judged.
  static bool is_whole();

  std::uint64_t first_seed = 1;
  std::uint64_t models = 0;
  unsigned schedules = 0;
  Engine engine = Engine::emulated;
  unsigned most_workers = 64;
  std::function<Script(std::uint64_t seed)> write = [](std::uint64_t seed) { return Script(seed); };
  std::function<void(Schedule&)> adjust = [](Schedule&) {};
};

}  // namespace tidewarp::test
