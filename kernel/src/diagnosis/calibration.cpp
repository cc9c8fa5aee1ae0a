#include "tidewarp/calibration.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace tidewarp {
namespace {

/// Fewer cases than this measure cold caches and the clock, not a cost.
constexpr std::uint64_t fewest_cases = 100;

void measure_cost(double& nanoseconds, double seconds, std::uint64_t cases, std::uint64_t fewest) {
  if (cases >= fewest && seconds > 0) nanoseconds = 1e9 * seconds / static_cast<double>(cases);
}

}  // namespace

Emulation calibrate(const Report& report, const Diagnosis& diagnosis) {
  if (report.engine != Engine::optimistic || diagnosis.seconds.empty()) {
    throw std::invalid_argument(
        "calibrate needs a run on the optimistic engine with Options::diagnose");
  }
  double on_events = 0;
  double on_rollbacks = 0;
  double on_messages = 0;
  for (const Diagnosis::Seconds& worker : diagnosis.seconds) {
    // GVT's share is mostly fossil collection, which is the cost of committing each event.
    on_events += worker.events + worker.saving + worker.gvt;
    on_rollbacks += worker.rollback;
    on_messages += worker.messages;
  }
  std::uint64_t messages = 0;
  for (const auto& sent : diagnosis.traffic) {
    messages = std::accumulate(sent.begin(), sent.end(), messages);
  }

  Emulation costs;
  const Diagnosis::Work& alone = diagnosis.alone;
  const Diagnosis::Work& in_windows = diagnosis.in_windows;
  const double in_time_warp =
      on_events - alone.seconds - in_windows.seconds - diagnosis.output.seconds;
  // Each report to GVT ends a step, for which the emulator charges apart.
  const double on_steps =
      1e-9 * costs.step_ns * static_cast<double>(report.gvt_rounds) * report.workers_in_use;
  measure_cost(costs.event_ns, std::max(in_time_warp - on_steps, 0.75 * in_time_warp),
               report.processed_events() - alone.count - in_windows.count, 1);
  measure_cost(costs.bare_event_ns, alone.seconds, alone.count, fewest_cases);
  measure_cost(costs.window_event_ns, in_windows.seconds, in_windows.count, fewest_cases);
  measure_cost(costs.output_ns, diagnosis.output.seconds, diagnosis.output.count, fewest_cases);
  measure_cost(costs.rollback_ns, on_rollbacks, report.rolled_back_events, fewest_cases);
  // Messages and notices are paid for twice: when sent, and when received. One run cannot tell
  // their costs apart, so the one that matters less keeps its default.
  const std::uint64_t notices = diagnosis.mail.notices;
  if (messages < 8 * notices) {
    const double rest = on_messages - 2e-9 * costs.message_ns * static_cast<double>(messages);
    measure_cost(costs.notice_ns, rest, 2 * notices, 2 * fewest_cases);
  } else {
    const double rest = on_messages - 2e-9 * costs.notice_ns * static_cast<double>(notices);
    measure_cost(costs.message_ns, rest, 2 * messages, 2 * fewest_cases);
  }
  return costs;
}

}  // namespace tidewarp
