#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "tidewarp/types.hpp"

namespace tidewarp::program {

/// Which events `--events` writes.
struct EventFilter {
  /// First and last ids. With none, all LPs count.
  std::vector<std::pair<std::uint64_t, std::uint64_t>> lps{};
  Time from = 0;
  Time until = never;

  [[nodiscard]] bool passes(Time time, LpId sender, LpId target) const {
    const auto listed = [&](LpId lp) {
      return std::ranges::any_of(lps, [id = index(lp)](const auto& range) {
        return range.first <= id && id <= range.second;
      });
    };
    return time >= from && time < until && (lps.empty() || listed(sender) || listed(target));
  }
};

}  // namespace tidewarp::program
