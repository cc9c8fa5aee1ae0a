#pragma once

#include <cmath>
#include <compare>
#include <cstdint>

#include "lp/lp.hpp"

namespace tidewarp::detail {

/// A place in the order of stamps: before an instant or, with a `step`, before those of its events
/// whose paths begin with at least that priority and generation.
struct Frontier {
  /// The last one that is not after the stamp.
  static Frontier before(const Stamp& stamp) {
    const Key* first = &stamp.key;
    for (const PathNode* node = stamp.prefix; node != nullptr; node = node->before) {
      first = &node->key;
    }
    return {stamp.time, first->high};
  }

  [[nodiscard]] Frontier next_generation() const { return {time, (step | 0xffU) + 1}; }
  /// At least the whole instant.
  [[nodiscard]] Frontier later_by(Time width) const {
    return {std::max(time + width, std::nextafter(time, never)), 0};
  }

  [[nodiscard]] bool is_after(const Stamp& stamp) const {
    return stamp.time < time || (stamp.time == time && before(stamp).step < step);
  }
  /// Reads the event only on a tie.
  [[nodiscard]] bool is_after(const Pending& entry) const {
    return entry.time() < time || (entry.time() == time && step != 0 && is_after(entry.stamp()));
  }
  /// Of any event before it.
  [[nodiscard]] Time last_time() const { return step == 0 ? std::nextafter(time, -never) : time; }

  [[nodiscard]] PortableStamp stamp() const { return {.time = time, .key{step, 0}}; }

  auto operator<=>(const Frontier&) const = default;

  Time time = never;
  std::uint64_t step = 0;
};

}  // namespace tidewarp::detail
