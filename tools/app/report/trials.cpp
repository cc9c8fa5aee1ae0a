#include "tools/app/report/trials.hpp"

#include <algorithm>
#include <vector>

#include "tidewarp/calibration.hpp"
#include "tools/app/report/combined_report.hpp"

namespace tidewarp::pages {
namespace {

/// A run this long evens out the machine's noise by itself.
constexpr double long_run_seconds = 2;

template <class Trial, class Seconds>
auto median_trial(Trial trial, Seconds seconds) {
  std::vector results = {trial()};
  if (seconds(results[0]) < long_run_seconds) {
    results.push_back(trial());
    results.push_back(trial());
  }
  std::ranges::sort(results, {}, seconds);
  return results[results.size() / 2];
}

}  // namespace

unsigned usable_cores() { return Simulation().options().threads; }

Options Trials::options_for(Engine engine, unsigned threads) const {
  Options options = options_;
  options.engine = engine;
  options.threads = threads;
  options.check = false;
  options.diagnose = false;
  return options;
}

Report Trials::run(const Options& options, const Inspector& inspect) const {
  Report report;
  experiment_(options, [&](const Simulation& simulation) {
    report = combined(report, simulation.report());
    if (report.stop_reason == StopReason::interrupted) throw Interrupted();
    if (inspect) inspect(simulation);
  });
  return report;
}

Report Trials::real(unsigned threads) const { return run(options_for(Engine::automatic, threads)); }

Report Trials::timed(unsigned threads) const {
  return median_trial([&] { return real(threads); },
                      [](const Report& report) { return report.run_seconds; });
}

Report Trials::emulated(unsigned workers, const Emulation& costs) const {
  Options options = options_for(Engine::emulated, workers);
  options.emulation = costs;
  return run(options);
}

RunRecord Trials::diagnosed(Engine engine, unsigned threads, const Inspector& inspect) const {
  Options options = options_for(engine, threads);
  options.diagnose = true;
  RunRecord record;
  record.report = run(options, [&](const Simulation& simulation) {
    record.add(simulation);
    if (inspect) inspect(simulation);
  });
  return record;
}

Emulation Trials::time_warp_costs() const {
  Trials plain = *this;
  plain.options_.optimism = Optimism::plain;
  const unsigned threads = std::min(2U, usable_cores());
  const RunRecord record = plain.diagnosed(Engine::optimistic, threads);
  Emulation costs = calibrate(record.report, record.diagnosis);
  if (!is_governed()) {
    // A diagnosis adds some nanoseconds to each event, which the run to be estimated does not pay.
    const double seconds = run(options_for(Engine::optimistic, threads)).run_seconds;
    costs.event_ns *= std::clamp(seconds / std::max(record.report.run_seconds, 1e-9), 0.8, 1.2);
  }
  const Emulation& given = options_.emulation;
  costs.seed = given.seed;
  costs.socket_cores = given.socket_cores;
  costs.socket_factor = given.socket_factor;
  costs.stall_ns = given.stall_ns;
  costs.stall_gap_ns = given.stall_gap_ns;
  return costs;
}

}  // namespace tidewarp::pages
