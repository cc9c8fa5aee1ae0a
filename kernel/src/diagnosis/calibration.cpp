#include "tidewarp/calibration.hpp"

#include <numeric>
#include <stdexcept>

namespace tidewarp {
namespace {

/// Fewer cases than this measure cold caches and the clock, not a cost.
constexpr std::uint64_t fewest_cases = 100;

void measure_cost(double& nanoseconds, double seconds, std::uint64_t cases, std::uint64_t fewest) {
  if (cases >= fewest) nanoseconds = 1e9 * seconds / static_cast<double>(cases);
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
  measure_cost(costs.event_ns, on_events, report.processed_events(), 1);
  measure_cost(costs.rollback_ns, on_rollbacks, report.rolled_back_events, fewest_cases);
  // Each message is paid for twice: when it is sent, and when it is received.
  measure_cost(costs.message_ns, on_messages, 2 * messages, 2 * fewest_cases);
  return costs;
}

}  // namespace tidewarp
