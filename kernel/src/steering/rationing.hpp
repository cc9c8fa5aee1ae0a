#pragma once

#include <algorithm>
#include <limits>

#include "team/team.hpp"

namespace tidewarp::detail {

/// Caps the histories of Time Warp's workers, in events, by what the memory guard finds them to
/// hold.
class Rationing {
 public:
  /// For histories that, at their longest since the last call, held `share` of the budget.
  void adapt(Team& team, double share) {
    constexpr double aim = 0.7;
    constexpr std::size_t none = std::numeric_limits<std::size_t>::max();
    const bool is_ample = share < aim / 2;
    bool any = false;
    for (Seat* seat : team.seats()) {
      const auto held = static_cast<double>(std::exchange(seat->longest_history, 0));
      std::size_t& cap = seat->history_cap;
      if (!is_ample) {
        cap = std::max<std::size_t>(static_cast<std::size_t>(held * aim / share), 1);
      } else if (cap != none) {
        cap = cap > 1U << 16U || share < aim / 64 ? none : 2 * cap;
      }
      any |= cap != none;
    }
    patience_ = is_ample ? 0.05 : std::min(2 * patience_, 2.0);
    if (any) team.guard.audit_in(patience_);
  }

 private:
  double patience_ = 0.05;
};

}  // namespace tidewarp::detail
