#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "tidewarp/simulation.hpp"

namespace tidewarp {

/// Is shown a simulation that has run.
using Inspector = std::function<void(const Simulation&)>;

/// Builds a model with these options, runs it, and shows the simulation to the inspector. If it
/// shows several, their counts and times add up.
using Experiment = std::function<void(const Options&, const Inspector&)>;

/// What more workers would give a model.
struct Scaling {
  struct Point {
    unsigned workers = 0;
    /// `Simulation::speedup_bound`.
    double speedup_bound = 0;
    /// The emulated engine's run on this many workers.
    Report emulated{};
    /// `sequential_seconds` over the emulated run's `estimated_seconds`.
    double estimated_speedup = 0;
  };

  std::uint64_t committed_events = 0;
  std::uint64_t critical_path_events = 0;
  /// The median of real runs on the sequential engine.
  double sequential_seconds = 0;
  /// The median of real runs on two threads, other than those that calibrated `costs`. It is 0
  /// if the process may use only one core.
  double two_thread_seconds = 0;
  /// By what share of `two_thread_seconds` the estimate for two workers is too long; negative if
  /// it is too short.
  double two_thread_error = 0;
  Emulation costs{};
  std::vector<Point> points{};
  /// Other programs kept taking the cores, so nothing was calibrated. The points then have only
  /// their bounds, and all times and estimates are 0.
  bool withheld = false;
};

/// Finds the critical path, calibrates the emulated engine from real runs, and has it estimate each
/// number of workers. It runs the experiment from 6 times, if that takes seconds, to 30, again for
/// each that was disturbed, and once more for each number; with no number, only once. If a run is
/// interrupted, it returns the points that it has. The sockets and stalls are those of `options`.
Scaling estimate_scaling(const Experiment& experiment, const Options& options = {},
                         const std::vector<unsigned>& workers = {2, 4, 8, 16, 32, 64, 128});

}  // namespace tidewarp
