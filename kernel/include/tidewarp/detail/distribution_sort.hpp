#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <span>
#include <utility>

#include "tidewarp/detail/calendar.hpp"
#include "tidewarp/detail/sorted_run.hpp"

namespace tidewarp::detail {

inline constexpr std::size_t most_to_distribute = 1024;

/// Turns counts into running totals. Their number is a multiple of four, and their sum fits.
inline void accumulate_counts(std::span<std::uint16_t> counts) noexcept {
  if constexpr (std::endian::native == std::endian::little) {
    // One multiplication adds each of four counts to the ones after it.
    constexpr std::uint64_t ones = 0x0001'0001'0001'0001;
    std::uint64_t total = 0;
    for (std::size_t i = 0; i < counts.size(); i += 4) {
      std::uint64_t four = 0;
      std::memcpy(&four, &counts[i], sizeof four);
      const std::uint64_t sums = (four + total) * ones;
      total += (four * ones) >> 48;
      std::memcpy(&counts[i], &sums, sizeof sums);
    }
  } else {
    for (std::size_t i = 1; i < counts.size(); ++i) {
      counts[i] = static_cast<std::uint16_t>(counts[i] + counts[i - 1]);
    }
  }
}

/// Sorts, latest first, a run that is probably almost in order.
template <class Order, class T>
void finish_sort(T* first, T* last) noexcept {
  const auto later = [](const T& a, const T& b) { return Earlier<T, Order>{}(b, a); };
  std::ptrdiff_t moves_left = 4 * (last - first);
  for (T* next = first + 1; next != last; ++next) {
    if (Order::time(*next) < Order::time(next[-1])) [[likely]]
      continue;
    T value = std::move(*next);
    T* hole = next;
    for (; hole != first && later(value, hole[-1]); --hole) *hole = std::move(hole[-1]);
    *hole = std::move(value);
    moves_left -= next - hole;
    if (moves_left < 0) [[unlikely]] {
      std::sort(first, last, later);
      return;
    }
  }
}

/// Moves from 1 to `most_to_distribute` elements, whose times span `range`, to raw memory, latest
/// first. A counting sort into several slots for each element leaves few out of order, so that
/// almost no branch depends on a time.
template <class Order, class T>
void distribution_sort(std::span<T> source, TimeRange range, T* target) noexcept {
  constexpr std::size_t slots_each = 4;
  const std::size_t count = source.size();
  const std::size_t slots = slots_each * count;
  std::array<std::uint16_t, slots_each * most_to_distribute> totals;
  std::array<std::uint16_t, most_to_distribute> slot_of;
  std::fill_n(totals.begin(), slots, std::uint16_t{0});

  // No time lies outside the range; only an offset that overflows needs clamping.
  const double scale = slot_scale(range, slots - 1);
  for (std::size_t i = 0; i < count; ++i) {
    const double offset =
        std::min(Order::time(source[i]) - range.low, std::numeric_limits<double>::max());
    slot_of[i] = static_cast<std::uint16_t>(static_cast<std::int32_t>(offset * scale));
    ++totals[slot_of[i]];
  }
  accumulate_counts(std::span(totals).first(slots));
  for (std::size_t i = 0; i < count; ++i) {
    std::construct_at(target + (count - totals[slot_of[i]]--), std::move(source[i]));
  }
  finish_sort<Order>(target, target + count);
}

}  // namespace tidewarp::detail
