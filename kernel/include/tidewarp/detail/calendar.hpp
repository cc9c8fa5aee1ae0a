#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace tidewarp::detail {

/// The least and greatest of some times.
struct TimeRange {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void include(double time) noexcept {
    low = std::min(low, time);
    high = std::max(high, time);
  }
};

/// There must be at least one element.
template <class Order, class T>
TimeRange range_of(std::span<const T> elements) noexcept {
  // Two ranges, so that one comparison need not wait for the last.
  TimeRange range;
  TimeRange other;
  for (std::size_t i = 1; i < elements.size(); i += 2) {
    range.include(Order::time(elements[i - 1]));
    other.include(Order::time(elements[i]));
  }
  range.include(Order::time(elements.back()));
  return {std::min(range.low, other.low), std::max(range.high, other.high)};
}

/// Slots for each unit of time. Being positive and finite, it keeps NaN out of a product however
/// wide or narrow the range is.
inline double slot_scale(TimeRange range, std::size_t slots) noexcept {
  using Limits = std::numeric_limits<double>;
  const double width = std::clamp(range.high - range.low, Limits::min(), Limits::max());
  return std::min(static_cast<double>(slots) / width, Limits::max());
}

/// Cuts a finite range into equal slots. Rounding may move a boundary, but a later time never gets
/// an earlier slot, and the order of the set rests on nothing else.
class Slots {
 public:
  Slots(TimeRange range, std::size_t count)
      : start_(range.low),
        scale_(slot_scale(range, count)),
        last_(static_cast<double>(count - 1)) {}

  /// Times outside the range go to the first or the last slot.
  std::size_t operator()(double time) const noexcept {
    const double slot = std::min(std::max((time - start_) * scale_, first_), last_);
    return static_cast<std::size_t>(static_cast<std::ptrdiff_t>(slot));
  }

  std::size_t first() const noexcept { return static_cast<std::size_t>(first_); }
  void set_first(std::size_t slot) noexcept { first_ = static_cast<double>(slot); }

 private:
  double start_;
  double scale_;
  double first_ = 0;
  double last_;
};

/// One calendar of T2: unsorted buckets for the times up to and including `end()`, from where the
/// calendar before it stops.
template <class T>
class Calendar {
 public:
  using Bucket = std::vector<T>;

  Calendar(TimeRange range, std::size_t buckets)
      : end_(range.high), slots_(range, buckets), buckets_(buckets) {}

  double end() const noexcept { return end_; }
  Bucket& bucket_at(double time) noexcept { return buckets_[slots_(time)]; }
  std::span<Bucket> buckets() noexcept { return buckets_; }
  std::span<const Bucket> buckets() const noexcept { return buckets_; }

  /// The first bucket that holds anything, or null. It also takes every earlier time from now on.
  Bucket* first_bucket() noexcept {
    for (std::size_t slot = slots_.first(); slot < buckets_.size(); ++slot) {
      if (!buckets_[slot].empty()) {
        slots_.set_first(slot);
        return &buckets_[slot];
      }
      buckets_[slot] = Bucket();
    }
    return nullptr;
  }

 private:
  double end_;
  Slots slots_;
  std::vector<Bucket> buckets_;
};

inline constexpr std::size_t skew_sample_size = 25;

/// Kim and Yim's test for skew. Times count from the start of the range, so that the answer does
/// not depend on how far the clock has run.
inline bool is_skewed(TimeRange range, double mean) noexcept {
  return mean - range.low < 0.5 * (range.high - range.low) / 2;
}

/// Kim and Yim's bound on a skewed shift: the sample's mean, plus its deviation without outliers.
inline double skew_cut(std::span<const double> sample) noexcept {
  const auto mean_and_deviation = [&](double bound) {
    double count = 0;
    double sum = 0;
    double squares = 0;
    for (const double time : sample) {
      if (time > bound) continue;
      count += 1;
      sum += time;
    }
    const double mean = sum / count;
    for (const double time : sample) {
      if (time <= bound) squares += (time - mean) * (time - mean);
    }
    return std::pair(mean, std::sqrt(squares / count));
  };
  const auto [mean, deviation] = mean_and_deviation(std::numeric_limits<double>::infinity());
  return mean + mean_and_deviation(mean + deviation).second;
}

}  // namespace tidewarp::detail
