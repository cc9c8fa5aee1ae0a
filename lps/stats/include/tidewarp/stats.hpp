#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

#include "tidewarp/types.hpp"

// Collectors to keep in an LP's state, so that they roll back with it. All are trivially copyable.
// `reset` ends a warm-up. Bad input throws `std::invalid_argument` and changes nothing.

namespace tidewarp {

namespace detail {

[[noreturn]] void refuse_observation(const char* collector, double value);
[[noreturn]] void refuse_observation_time(Time now, Time last);

/// The edges of a histogram. Slot 0 is the underflow, and the last slot the overflow.
struct HistogramScale {
  HistogramScale(double from, double to, std::size_t count);

  [[nodiscard]] double edge(std::size_t bin) const;
  [[nodiscard]] std::size_t slot(double value) const;
  [[nodiscard]] double quantile(std::span<const std::uint64_t> slots, double share) const;
  void require_bin(std::size_t bin, std::size_t limit) const;
  void require_same(const HistogramScale& other) const;
  bool operator==(const HistogramScale&) const = default;

  double low;
  double high;
  std::size_t bins;
};

}  // namespace detail

/// Count, mean, variance and range of observations, such as waiting times. With too few
/// observations for a figure, it is 0.
class Tally {
 public:
  void add(double value) {
    if (!std::isfinite(value)) detail::refuse_observation("Tally", value);
    if (count_ == 0) origin_ = min_ = max_ = value;
    const double offset = value - origin_;
    ++count_;
    offsets_ += offset;
    squares_ += offset * offset;
    min_ = std::min(min_, value);
    max_ = std::max(max_, value);
  }

  /// Adds the other's observations.
  void merge(const Tally& other);
  void reset() { *this = Tally{}; }

  [[nodiscard]] std::uint64_t count() const { return count_; }
  [[nodiscard]] double sum() const { return origin_ * static_cast<double>(count_) + offsets_; }
  [[nodiscard]] double mean() const;
  /// Of the sample: it divides by `count() - 1`.
  [[nodiscard]] double variance() const;
  [[nodiscard]] double deviation() const { return std::sqrt(variance()); }
  [[nodiscard]] double min() const { return min_; }
  [[nodiscard]] double max() const { return max_; }

  bool operator==(const Tally&) const = default;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(count_, origin_, offsets_, squares_, min_, max_);
  }

 private:
  // Sums are taken about the first observation. That keeps the variance of large, close values
  // accurate, with no division in `add`.
  std::uint64_t count_ = 0;
  double origin_ = 0;
  double offsets_ = 0;
  double squares_ = 0;
  double min_ = 0;
  double max_ = 0;
};

/// The time-weighted average of a level, such as a queue's length or the busy servers. `now` must
/// be finite, and never before the last change.
class TimeAverage {
 public:
  /// Level 0 from time 0.
  TimeAverage() = default;
  explicit TimeAverage(double level, Time start = 0);

  /// The level is `level` from `now` on.
  void set(Time now, double level) {
    if (!std::isfinite(level)) detail::refuse_observation("TimeAverage", level);
    area_ = area(now);
    changed_ = now;
    level_ = level;
    min_ = std::min(min_, level);
    max_ = std::max(max_, level);
  }
  void add(Time now, double change) { set(now, level_ + change); }

  /// Pools the time that `other` has observed up to `now` with this one's. Pooling servers into the
  /// first of them gives their mean utilization. The present level stays this one's.
  void merge(Time now, const TimeAverage& other);
  /// Forgets all before `now`, and keeps the level.
  void reset(Time now);

  [[nodiscard]] double level() const { return level_; }
  /// The integral of the level up to `now`.
  [[nodiscard]] double area(Time now) const {
    if (!(now >= changed_ && now < never)) detail::refuse_observation_time(now, changed_);
    return area_ + level_ * (now - changed_);
  }
  /// The average up to `now`; the present level if no time has passed.
  [[nodiscard]] double mean(Time now) const;
  /// These count a level that was held for no time, too.
  [[nodiscard]] double min() const { return min_; }
  [[nodiscard]] double max() const { return max_; }

  bool operator==(const TimeAverage&) const = default;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(start_, changed_, level_, area_, min_, max_);
  }

 private:
  Time start_ = 0;  // `merge` moves it back by the time that it pools.
  Time changed_ = 0;
  double level_ = 0;
  double area_ = 0;
  double min_ = 0;
  double max_ = 0;
};

/// Counts observations in `Bins` equal bins from `low` up to `high`. Bin i is [edge(i), edge(i+1)).
template <std::size_t Bins>
class Histogram {
  static_assert(Bins > 0, "a histogram needs at least one bin");

 public:
  Histogram(double low, double high) : scale_(low, high, Bins) {}

  void add(double value) { ++slots_[scale_.slot(value)]; }

  /// Adds the counts of a histogram with the same edges.
  void merge(const Histogram& other) {
    scale_.require_same(other.scale_);
    for (std::size_t i = 0; i < slots_.size(); ++i) slots_[i] += other.slots_[i];
  }
  void reset() { slots_ = {}; }

  static constexpr std::size_t size() { return Bins; }
  /// The count in a bin. Throws `std::out_of_range` past the last.
  std::uint64_t operator[](std::size_t bin) const {
    scale_.require_bin(bin, Bins - 1);
    return slots_[bin + 1];
  }
  /// Where a bin begins; `edge(size())` is `high`.
  [[nodiscard]] double edge(std::size_t bin) const {
    scale_.require_bin(bin, Bins);
    return scale_.edge(bin);
  }
  [[nodiscard]] std::uint64_t underflow() const { return slots_.front(); }
  [[nodiscard]] std::uint64_t overflow() const { return slots_.back(); }
  /// All observations, with the underflow and the overflow.
  [[nodiscard]] std::uint64_t count() const {
    std::uint64_t total = 0;
    for (const std::uint64_t slot : slots_) total += slot;
    return total;
  }
  /// The value below which `share` of the observations lie, taking each bin as evenly filled. It is
  /// held to the range from `low` to `high`, and is `low` with no observations.
  [[nodiscard]] double quantile(double share) const { return scale_.quantile(slots_, share); }

  bool operator==(const Histogram&) const = default;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(scale_.low, scale_.high, slots_);
    if constexpr (Archive::is_loading::value) scale_.bins = Bins;
  }

 private:
  detail::HistogramScale scale_;
  std::array<std::uint64_t, Bins + 2> slots_{};
};

}  // namespace tidewarp
