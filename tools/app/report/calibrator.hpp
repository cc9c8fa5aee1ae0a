#pragma once

#include <functional>
#include <optional>

#include "tools/app/report/trials.hpp"

namespace tidewarp::pages {

/// What real runs of a model say.
struct Calibration {
  Emulation costs{};
  double sequential_seconds = 0;
  /// Of a run that `costs` knows nothing of. 0 with only one core.
  double two_thread_seconds = 0;
};

/// Makes one run of each kind. None if other programs took the cores meanwhile.
std::optional<Calibration> calibrate_once(const Trials& trials);

/// The medians of several calibrations, of which it repeats those that were disturbed. None if too
/// many were.
std::optional<Calibration> settled(const std::function<std::optional<Calibration>()>& once);

}  // namespace tidewarp::pages
