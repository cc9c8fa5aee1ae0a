#include "tools/app/report/calibrator.hpp"

#include <algorithm>
#include <chrono>
#include <vector>

#include "tidewarp/calibration.hpp"
#include "tools/app/report/emulation_costs.hpp"
#include "tools/app/report/machine_probe.hpp"

namespace tidewarp::pages {
namespace {

class Timekeeper {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - begun_).count();
  }
  [[nodiscard]] bool was_preempted() const {
    return seconds_preempted() - waited_ > 0.1 * seconds();
  }

 private:
  std::chrono::steady_clock::time_point begun_ = std::chrono::steady_clock::now();
  double waited_ = seconds_preempted();
};

/// The costs of the ways that the governor chose replace those of plain Time Warp.
void add_governed_costs(const RunRecord& run, Emulation& costs) {
  const Emulation governed = calibrate(run.report, run.diagnosis);
  const std::uint64_t events = run.report.processed_events();
  const std::uint64_t alone = run.diagnosis.alone.count;
  costs.window_event_ns = governed.window_event_ns;
  if (2 * (alone + run.diagnosis.in_windows.count) < events) {
    costs.event_ns = governed.event_ns;
    costs.rollback_ns = governed.rollback_ns;
  }
  if (run.report.workers_in_use < 1.5) return;
  costs.message_ns = governed.message_ns;
  costs.notice_ns = governed.notice_ns;
}

/// The emulator's jitter only ever stretches a cost, and it is the mean that was measured.
void allow_for_jitter(Emulation& costs) {
  for (double* cost :
       {&costs.event_ns, &costs.bare_event_ns, &costs.window_event_ns, &costs.message_ns,
        &costs.notice_ns, &costs.rollback_ns, &costs.latency_ns}) {
    *cost /= 1 + costs.jitter / 2;
  }
}

template <class Figure>
double median_of(std::vector<Calibration>& all, Figure figure) {
  std::ranges::sort(all, {}, figure);
  return (std::invoke(figure, all[all.size() / 2]) +
          std::invoke(figure, all[(all.size() - 1) / 2])) /
         2;
}

}  // namespace

std::optional<Calibration> calibrate_once(const Trials& trials) {
  const bool has_two = usable_cores() >= 2;
  Calibration found;
  const Timekeeper sequential;
  const Report report = trials.real(1);
  if (sequential.was_preempted()) return std::nullopt;
  found.sequential_seconds = report.run_seconds;

  // A run that is shorter than a time slice can be undisturbed on a busy machine.
  const bool needs_probe = has_two && report.run_seconds > 4e-3;
  const TwoThreads before =
      needs_probe ? probe_two_threads() : TwoThreads{true, Emulation{}.latency_ns};
  if (!before.had_cores) return std::nullopt;
  const Timekeeper parallel;
  found.costs = trials.time_warp_costs();
  if (trials.is_governed())
    add_governed_costs(trials.diagnosed(Engine::optimistic, has_two ? 2 : 1), found.costs);
  if (has_two) found.two_thread_seconds = trials.real(2).run_seconds;
  if (needs_probe && (parallel.was_preempted() || !probe_two_threads().had_cores))
    return std::nullopt;

  found.costs.bare_event_ns =
      1e9 * report.run_seconds /
      static_cast<double>(std::max<std::uint64_t>(report.committed_events, 1));
  found.costs.latency_ns = before.latency_ns;
  // Where these were rare, their times are mostly those of cold caches and of the stopwatch.
  found.costs.notice_ns = std::min(found.costs.notice_ns, 4 * before.latency_ns);
  found.costs.rollback_ns = std::min(found.costs.rollback_ns, 4 * found.costs.event_ns);
  allow_for_jitter(found.costs);
  return found;
}

std::optional<Calibration> settled(const std::function<std::optional<Calibration>()>& once) {
  std::vector<Calibration> sound;
  const Timekeeper all;
  // A long run evens out the machine's noise by itself, and short ones are cheap to repeat.
  const auto are_enough = [&] {
    return !sound.empty() && (sound[0].sequential_seconds >= 2 || sound.size() >= 7 ||
                              (sound.size() >= 3 && all.seconds() > 4));
  };
  for (unsigned disturbed = 0; !are_enough() && disturbed < (all.seconds() > 4 ? 4 : 12);) {
    std::optional<Calibration> next = once();
    next ? sound.push_back(std::move(*next)) : void(++disturbed);
  }
  if (!are_enough() && sound.size() < 3) return std::nullopt;

  Calibration result = sound[0];
  result.sequential_seconds = median_of(sound, &Calibration::sequential_seconds);
  result.two_thread_seconds = median_of(sound, &Calibration::two_thread_seconds);
  for (const auto& [name, cost] : program::emulation_costs) {
    result.costs.*cost =
        median_of(sound, [member = cost](const Calibration& each) { return each.costs.*member; });
  }
  return result;
}

}  // namespace tidewarp::pages
