#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "lp/lp_table.hpp"

namespace tidewarp::detail {

/// What each LP's handlers have taken.
class HandlerTimes {
 public:
  explicit HandlerTimes(const LpTable& lps) : lps_(lps) {}

  void take_on_new_lps() { times_.resize(lps_.size()); }

  void add(LpId lp, double nanoseconds) {
    Times& own = times_[index(lp)];
    const auto took = static_cast<float>(nanoseconds);
    own.sum += took;
    ++own.events;
    own.second = std::max(own.second, std::min(own.longest, took));
    own.longest = std::max(own.longest, took);
  }

  /// As `Diagnosis::extra_ns`.
  [[nodiscard]] std::vector<float> extra_ns() const;

 private:
  struct Times {
    double sum = 0;
    double events = 0;
    float longest = 0;
    float second = 0;

    /// A page fault or a preemption makes one event look like a hundred.
    [[nodiscard]] double trimmed() const { return events < 2 ? sum : sum - longest + second; }
  };

  const LpTable& lps_;
  Table<Times> times_;
};

}  // namespace tidewarp::detail
