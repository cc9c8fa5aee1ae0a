#include "tidewarp/scaling.hpp"

#include "tools/app/report/trials.hpp"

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
    scaling.sequential_seconds = trials.timed(1).run_seconds;
    scaling.costs = trials.calibrated();
    scaling.costs.bare_event_ns =
        1e9 * scaling.sequential_seconds / static_cast<double>(scaling.committed_events);
    const Report on_two = trials.emulated(2, scaling.costs);
    if (pages::usable_cores() >= 2) {
      scaling.two_thread_seconds = trials.timed(2).run_seconds;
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
