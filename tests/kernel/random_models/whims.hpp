#pragma once

#include <cstdint>

#include "tests/kernel/random_models/script.hpp"

namespace tidewarp::test {

/// What the kernel was made to do.
struct Manoeuvres {
  Manoeuvres& operator+=(const Manoeuvres& other);

  std::uint64_t changes_of_way = 0;
  std::uint64_t parkings = 0;
  std::uint64_t wakings = 0;
  /// To other workers, with the epoch going on.
  std::uint64_t moves_within_an_epoch = 0;
  // Committed in stints whose bets held.
  std::uint64_t events_lp_by_lp = 0;
  std::uint64_t events_in_order = 0;
  std::uint64_t events_in_tiers = 0;
  std::uint64_t events_by_generation = 0;
  std::uint64_t broken_lookaheads = 0;
  /// After more than one stint of an epoch had been committed.
  std::uint64_t late_losses = 0;
};

/// While it lives, simulations that start on this thread are not steered by the governor. They
/// change their way of running, their workers and their partition at seeded moments, and make bets
/// that are sound, rash or absurd.
class Whims {
 public:
  /// `event_seconds` sets the length of the stints.
  Whims(std::uint64_t seed, const Script& script, double event_seconds, Manoeuvres& counts);
  Whims(const Whims&) = delete;
  Whims& operator=(const Whims&) = delete;
  ~Whims();
};

}  // namespace tidewarp::test
