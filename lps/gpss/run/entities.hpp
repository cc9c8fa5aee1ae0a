#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "../compile/code.hpp"
#include "tidewarp/random.hpp"

// The state of the entities.
namespace tidewarp::gpss::detail {

/// The state of a facility, a storage, a queue or a user chain: how full it is, and has been.
struct Level {
  std::int64_t number = 0;
  std::int64_t contents = 0;
  std::int64_t entries = 0;
  std::int64_t maximum = 0;
  double area = 0;  // under `contents`, up to `changed`
  Time changed = 0;

  std::int64_t capacity = 0;      // of a storage; 1 for a facility
  std::int64_t zero_entries = 0;  // of a queue
  std::uint64_t owner = 0;        // of a facility
  std::int32_t owner_priority = 0;
  bool seized_by_preempt = false;
  bool linking = false;  // a user chain's link indicator
  bool unavailable = false;

  Time since = 0;  // when its statistics began
  // The time, and the area, of its outages. During one, less the clock and the area at its start.
  Time outage_time = 0;
  double outage_area = 0;

  double area_at(Time now) const { return area + static_cast<double>(contents) * (now - changed); }
  double average_contents(Time now) const { return now > since ? area_at(now) / (now - since) : 0; }
  double utilization(Time now) const {
    return capacity > 0 ? average_contents(now) / static_cast<double>(capacity) : 0;
  }
  Time average_time(Time now) const { return per(entries, now); }
  Time average_nonzero_time(Time now) const { return per(entries - zero_entries, now); }

  StandardReport::Outage outage(Time now) const {
    const Time time = outage_time + (unavailable ? now : 0);
    if (time <= 0 || now <= since) return {unavailable};
    const double used = outage_area + (unavailable ? area_at(now) : 0);
    return {unavailable, time / (now - since), used / time / static_cast<double>(capacity)};
  }

  void set_available(Time now, bool available) {
    if (unavailable != available) return;
    unavailable = !available;
    outage_time += available ? now : -now;
    outage_area += available ? area_at(now) : -area_at(now);
  }
  void change(Time now, std::int64_t units) {
    area = area_at(now);
    changed = now;
    contents += units;
    entries += std::max<std::int64_t>(units, 0);
    maximum = std::max(maximum, contents);
  }
  /// What is inside counts as having just entered.
  void reset(Time now) {
    entries = maximum = contents;
    zero_entries = 0;
    area = outage_area = 0;
    changed = since = now;
    outage_time = unavailable ? -now : 0;
  }

  bool operator==(const Level&) const = default;

 private:
  Time per(std::int64_t count, Time now) const {
    return count > 0 ? area_at(now) / static_cast<double>(count) : 0;
  }
};

/// A savevalue or a logic switch.
struct Cell {
  std::int64_t number = 0;
  double value = 0;
  bool operator==(const Cell&) const = default;
};

struct Table {
  std::int64_t entries = 0;
  double mean = 0;
  double squares = 0;  // of the distances from the mean, by Welford's update
  std::vector<std::int64_t> frequencies{};
  std::optional<double> previous{};  // the last argument, in a table of differences
  // In a table of rates: how many intervals have been entered, and the count of the next.
  std::int64_t intervals = 0;
  double arrivals = 0;

  void add(const TableLayout& layout, double value, std::int64_t weight) {
    if (weight == 0) return;
    frequencies.resize(layout.classes);
    // Few decimals have an exact double, so what is within rounding of an edge is on it.
    const double slack =
        1e-9 + 1e-15 * (std::abs(value) + std::abs(layout.first_limit)) / layout.width;
    const double above =
        std::ceil((value - layout.first_limit) / layout.width - std::min(slack, 0.01));
    frequencies[static_cast<std::size_t>(
        std::clamp(above, 0.0, static_cast<double>(layout.classes - 1)))] += weight;
    entries += weight;
    const double step = static_cast<double>(weight) * (value - mean);
    mean += step / static_cast<double>(entries);
    squares += step * (value - mean);
    if (!std::isfinite(squares))
      throw Failure("the value " + show(value) + " is too large for a table");
  }
  /// Enters the intervals that have ended, so a table of rates needs no events of its own.
  void catch_up(const TableLayout& layout, Time now) {
    if (layout.interval == 0) return;
    const double passed = now / layout.interval;
    if (passed > 1e14) throw Failure("a table of rates has more intervals than the limit of 1e14");
    const auto ended = static_cast<std::int64_t>(passed + 1e-9 + 1e-15 * passed);
    if (ended <= intervals) return;
    add(layout, arrivals, 1);
    add(layout, 0, ended - intervals - 1);
    intervals = ended;
    arrivals = 0;
  }
  double deviation() const {
    return entries > 1 ? std::sqrt(std::max(squares, 0.0) / static_cast<double>(entries - 1)) : 0;
  }

  bool operator==(const Table&) const = default;
};

struct BlockState {
  std::int64_t entries = 0;
  std::int64_t current = 0;    // without those that wait on another LP to enter the next block
  std::int64_t generated = 0;  // RESET leaves it, since GENERATE's limit goes by it
  Random stream{};             // in parallel mode
  bool operator==(const BlockState&) const = default;
};

}  // namespace tidewarp::gpss::detail
