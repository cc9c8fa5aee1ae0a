#pragma once

#include <cmath>
#include <cstddef>

#include "tidewarp/options.hpp"

namespace tidewarp::detail {

/// What one step sends, or receives.
struct Parcels {
  std::size_t notices = 0;
  double messages = 0;
  double detours = 0;   // The sum of their distances beyond 1.
  double distance = 1;  // Of the farthest.
};

/// What the emulator charges for what a kernel does between cores, in nanoseconds.
class Tariff {
 public:
  explicit Tariff(const Emulation& costs) : costs_(costs) {}

  [[nodiscard]] double bare_event() const {
    return costs_.bare_event_ns > 0 ? costs_.bare_event_ns : costs_.event_ns;
  }
  [[nodiscard]] double window_event() const {
    return costs_.window_event_ns > 0 ? costs_.window_event_ns : bare_event();
  }

  /// The first notice waits for its lines. Those of the others are fetched meanwhile.
  [[nodiscard]] double of(const Parcels& parcels) const {
    if (parcels.notices == 0) return 0;
    const double waits = 1 + static_cast<double>(parcels.notices - 1) / lines_at_once;
    return waits * costs_.notice_ns * parcels.distance + parcels.messages * costs_.message_ns +
           transfer(parcels.detours) / lines_at_once;
  }

  /// To bring a line that another core has written.
  [[nodiscard]] double transfer(double distance) const { return costs_.latency_ns * distance; }
  /// Updates of one word follow one another, but the line does not go home in between.
  [[nodiscard]] double update(double distance) const { return transfer(distance) / 2; }
  [[nodiscard]] double reading_reports(unsigned reports, double distance) const {
    return transfer(distance) * (1 + (reports - 1) / lines_at_once);
  }

  /// From the calling thread to the last of the helpers, each of which calls four more.
  [[nodiscard]] double calling(unsigned workers, double distance, bool asleep) const {
    if (workers < 2) return 0;
    const double calls = std::min(workers - 1.0, 4.0);
    return levels(workers) * (calls * update(distance) + (asleep ? waking : transfer(distance)));
  }
  /// Each level makes the next, and the calling thread waits for all but the first.
  [[nodiscard]] static double making_threads(unsigned workers) {
    const double threads = std::min(workers - 1.0, 4.0);
    return levels(workers) * threads * making_a_thread + (levels(workers) - 1) * waking;
  }
  /// So long a helper spins before it sleeps.
  static constexpr double helpers_patience = 5e4;

 private:
  static constexpr double lines_at_once = 8;
  static constexpr double making_a_thread = 2e4;
  static constexpr double waking = 2e4;

  static double levels(unsigned workers) { return std::ceil(std::log2(3.0 * workers + 1) / 2) - 1; }

  const Emulation& costs_;
};

}  // namespace tidewarp::detail
