#include "tidewarp/scaling.hpp"

#include "tools/app/report/calibrator.hpp"

namespace tidewarp {
namespace {

/// Finds the critical path, and returns the bound for each number of workers.
std::vector<double> find_bounds(const pages::Trials& trials, const std::vector<unsigned>& workers,
                                Scaling& scaling) {
  // The least time that each number of workers needs, in events.
  std::vector<double> bounds(workers.size());
  const pages::RunRecord run = trials.diagnosed(Engine::sequential, 1, [&](const Simulation& sim) {
    const auto events = static_cast<double>(sim.report().committed_events);
    for (std::size_t i = 0; i < workers.size() && events > 0; ++i) {
      bounds[i] += events / sim.speedup_bound(workers[i]);
    }
  });
  scaling.committed_events = run.report.committed_events;
  scaling.costs.extra_ns = run.diagnosis.extra_ns;
  scaling.critical_path_events = run.diagnosis.critical_path_events;
  for (double& bound : bounds) bound = static_cast<double>(scaling.committed_events) / bound;
  return bounds;
}

}  // namespace

Scaling estimate_scaling(const Experiment& experiment, const Options& options,
                         const std::vector<unsigned>& workers) {
  const pages::Trials trials(experiment, options);
  Scaling scaling;
  try {
    const std::vector<double> bounds = find_bounds(trials, workers, scaling);
    if (workers.empty() || scaling.committed_events == 0) return scaling;
    std::optional<pages::Calibration> real =
        pages::settled([&] { return pages::calibrate_once(trials); });
    if (!real) {
      scaling.withheld = true;
      for (std::size_t i = 0; i < workers.size(); ++i)
        scaling.points.push_back({workers[i], bounds[i]});
      return scaling;
    }
    real->costs.extra_ns = std::move(scaling.costs.extra_ns);
    scaling.costs = std::move(real->costs);
    scaling.sequential_seconds = real->sequential_seconds;
    scaling.two_thread_seconds = real->two_thread_seconds;
    const Report on_two = trials.emulated(2, scaling.costs);
    if (scaling.two_thread_seconds > 0) {
      scaling.two_thread_error = on_two.estimated_seconds / scaling.two_thread_seconds - 1;
    }
    for (std::size_t i = 0; i < workers.size(); ++i) {
      const Report run = workers[i] == 2 ? on_two : trials.emulated(workers[i], scaling.costs);
      scaling.points.push_back(
          {workers[i], bounds[i], run, scaling.sequential_seconds / run.estimated_seconds});
    }
  } catch (const pages::Interrupted&) {
    return scaling;
  }
  return scaling;
}

}  // namespace tidewarp
