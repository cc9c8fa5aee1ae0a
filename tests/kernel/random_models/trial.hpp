#pragma once

#include <cstdint>
#include <string>

#include "tests/kernel/random_models/script.hpp"
#include "tests/kernel/random_models/whims.hpp"
#include "tidewarp/options.hpp"
#include "tidewarp/report.hpp"

namespace tidewarp::test {

/// How the kernel is to run a script. None of it may change the result.
struct Schedule {
  /// Plain Time Warp, random and hostile, on 2 to `most_workers` workers.
  static Schedule draw(std::uint64_t seed, Engine engine, unsigned most_workers);
  [[nodiscard]] std::string describe() const;

  Options options{};
  std::uint32_t interrupt_rarity = 0;
  /// Under automatic optimism: `Whims` take the governor's place.
  bool whimsical = false;
  /// Now and then the run is saved, and resumed under another schedule.
  bool resumes = false;
  /// If above 1, so many threads each play the whole trial as one rank.
  unsigned ranks = 1;
};

/// What trials went through, to show that they were worth running.
struct Coverage {
  Coverage& operator+=(const Coverage& other);

  Statistics statistics{};
  std::uint64_t trials = 0;
  std::uint64_t trials_that_rolled_back = 0;
  std::uint64_t stops = 0;
  std::uint64_t errors = 0;
  std::uint64_t interruptions = 0;
  std::uint64_t injections_within_an_instant = 0;
  std::uint64_t records = 0;
  std::uint64_t late_lps = 0;
  std::uint64_t lost_delays = 0;
  std::uint64_t resumptions = 0;
  std::uint64_t resumptions_within_an_instant = 0;
  std::uint64_t moved_lps = 0;
  std::uint64_t lost_bets = 0;
  std::uint64_t events_without_history = 0;
  Manoeuvres manoeuvres{};
};

struct Verdict {
  /// The first way in which the kernel departed from the event list, or empty.
  std::string difference{};
  std::uint64_t digest = 0;
  Coverage coverage{};
};

/// Plays a host program on the kernel and on the event list side by side: it runs in stages, and
/// between them compares everything, injects events and changes states.
Verdict run_trial(const Script& script, const Schedule& schedule);

}  // namespace tidewarp::test
