#pragma once

#include <vector>

#include "ranks/rank.hpp"

namespace tidewarp::detail {

/// What one rank has counted or, summed, what all have.
struct Accounts {
  static Accounts of(const Rank& rank, unsigned threads);
  /// `next` is of the rank after those that it has.
  void append(Accounts next);

  std::vector<Statistics> workers{};
  std::uint64_t gvt_rounds = 0;
  std::uint64_t peak_history_bytes = 0;
  std::uint64_t events_without_history = 0;
  double estimated_seconds = 0;
  /// Its `seconds` and the rows of its `traffic` are for `workers` only. It has no phases.
  Diagnosis diagnosis{};
};

}  // namespace tidewarp::detail
