#pragma once

#include <cstdint>
#include <vector>

#include "support/huge_pages.hpp"
#include "tidewarp/types.hpp"

namespace tidewarp::detail {

/// What a model is expected to do, so that it can run in windows with no history. A wrong bet costs
/// time, and never changes a result.
///
/// The LPs of a *group* run in the order of their stamps. A message is *exposed* if it goes to
/// another group, of the sender's tier or an earlier one. The bet is that no exposed message has a
/// delay below `span`.
struct Bet {
  static constexpr unsigned most_tiers = 6;
  enum class Groups {
    single_lps,
    workers,  // All LPs of one tier on one worker.
  };

  [[nodiscard]] unsigned tier_of(LpId lp) const { return tier_count == 1 ? 0 : tiers[index(lp)]; }

  Groups groups = Groups::single_lps;
  /// With 0, each window is one generation of one instant.
  Time span = never;
  /// Of a window that is well worth its round. One of an eighth of it is not.
  Time width = 0;
  /// Each tier runs one window behind the one before, and so has all that one's messages in time.
  unsigned tier_count = 1;
  Table<std::uint8_t> tiers{};
  /// In seconds, unless states are costly to copy.
  double longest_epoch = 0.25;
};

}  // namespace tidewarp::detail
