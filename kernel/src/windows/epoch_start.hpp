#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "windows/epoch.hpp"

namespace tidewarp::detail {

/// What one worker says to ending the epoch. Each overrules those before it.
enum class EpochWish : std::uint8_t { none, end, keep, must_end };

/// Where the epoch that is under way began, and whether it has lasted long enough.
struct EpochStart {
  std::uint64_t round = 0;
  Time time = 0;
  double seconds = 0;
  Time latest = 0;  // Of the events that the worker had run by then.

  /// With copies that cost C and a bet lost every T seconds, the best length is the root of 2 C T.
  /// `calm` is how long the bet has held, which stands in for T.
  [[nodiscard]] EpochWish wish(const Epoch& epoch, double now, double calm, double longest,
                               std::size_t budget) const {
    if (epoch.log_bytes() > budget / 4) return EpochWish::must_end;
    const double age = now - seconds;
    if (age < 24 * epoch.copy_seconds()) return EpochWish::keep;
    // A log of cheap copies is worth starting again once it has outgrown the cache.
    if (epoch.log_bytes() > std::size_t{2} << 20U) return EpochWish::end;
    const double cost = epoch.copy_seconds() + 1e-8 * static_cast<double>(epoch.saved_lps()) + 2e-5;
    const bool is_old = age >= longest || age * age >= 2 * cost * (2 * calm + 0.02);
    return is_old ? EpochWish::end : EpochWish::none;
  }
};

}  // namespace tidewarp::detail
