#pragma once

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

  /// The greatest distance among so many workers.
  [[nodiscard]] double reach(unsigned workers) const {
    return workers > costs_.socket_cores ? costs_.socket_factor : 1;
  }

 private:
  static constexpr double lines_at_once = 8;

  const Emulation& costs_;
};

}  // namespace tidewarp::detail
