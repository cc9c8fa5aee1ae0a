#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "tidewarp/detail/calendar.hpp"

namespace tidewarp::detail {

/// T2 and T3 of a DSMList: calendars, earliest first, and after them the unsorted far future. It
/// holds finite times only. Each calendar ends at a time that is compared exactly, so equal times
/// always meet in one bucket.
template <class T, class Order>
class CalendarList {
 public:
  using Bucket = std::vector<T>;

  static constexpr std::size_t least_load = 32;
  static constexpr std::size_t most_load = 256;
  /// A bucket of more than this many loads is overfull.
  static constexpr std::size_t most_loads = 4;

  /// A `threshold` of zero adapts.
  explicit CalendarList(std::size_t threshold) : threshold_(threshold) {
    calendars_.emplace_back(TimeRange{0, 1}, 1);
  }

  /// Tunes the buckets and the threshold for a set of this size. Larger buckets keep a calendar in
  /// the cache, and smaller ones make an insertion into T1 both rarer and cheaper; the square root
  /// balances the two.
  void plan_for(std::size_t size) noexcept {
    size_ = size;
    const auto root = static_cast<std::size_t>(std::sqrt(static_cast<double>(size)));
    load_ = std::clamp(root, least_load, most_load);
  }

  std::size_t full_bucket() const noexcept { return most_loads * load_; }
  std::size_t calendar_count() const noexcept { return calendars_.size() - 1; }
  Bucket& far() noexcept { return calendars_.back().buckets().front(); }

  /// Which calendar holds a time cannot be predicted, so they are counted and not searched.
  Bucket& bucket_at(double time) noexcept {
    Calendar<T>* calendar = calendars_.data();
    for (const Calendar<T>* it = calendar; it != &calendars_.back(); ++it) {
      calendar += static_cast<std::ptrdiff_t>(it->end() < time);
    }
    return calendar->bucket_at(time);
  }

  void append(Bucket& bucket, T&& value) const {
    if (bucket.size() == bucket.capacity()) grow(bucket);
    // The hardware cannot follow hundreds of buckets that fill in turns.
    constexpr std::size_t next_line = 64 / sizeof(T) + 1;
    __builtin_prefetch(bucket.data() + std::min(bucket.size() + next_line, bucket.capacity()), 1);
    bucket.push_back(std::move(value));
  }

  bool can_shift() const noexcept { return calendars_.size() < most_calendars / 2; }
  bool can_split() const noexcept { return calendars_.size() < most_calendars; }

  /// The dynamic shift. The adaptive threshold is a quarter of the present size: each calendar adds
  /// a step to every push, which makes the paper's tenth a little dearer.
  void shift_if_due() {
    if (threshold_ == 0 && is_outgrown()) collapse();
    const std::size_t threshold =
        threshold_ != 0 ? threshold_ : std::max(least_threshold, size_ / 4);
    if (far().size() >= far_left_ + threshold && can_shift()) shift();
  }

  /// Makes T3, which must hold something, the last calendar. If it is skewed, its tail stays
  /// behind.
  void shift() {
    TimeRange range;
    double sum = 0;
    for (const T& element : far()) {
      range.include(Order::time(element));
      sum += Order::time(element);
    }
    if (is_skewed(range, sum / static_cast<double>(far().size()))) {
      range.high = std::min(range.high, cut_of_far());
    }
    // Before its turn comes, a calendar fills to about the size of the whole set.
    add_calendar(calendar_count(), far(), range, std::min(size_, 16 * far().size()));
    far_left_ = far().size();
  }

  /// The earliest bucket that holds anything, or null. Shifts if T2 is empty.
  Bucket* first_bucket() {
    while (calendar_count() > 0 || !far().empty()) {
      if (calendar_count() == 0) shift();
      if (Bucket* bucket = calendars_.front().first_bucket()) return bucket;
      calendars_.erase(calendars_.begin());
    }
    return nullptr;
  }

  /// Spreads the first bucket, whose times span `range`, over a calendar of its own.
  void split(Bucket& first, TimeRange range) { add_calendar(0, first, range, first.size()); }

  /// Moves everything back to T3, and frees the calendars.
  void collapse() {
    Bucket all;
    for_each_bucket(*this, [&](Bucket& bucket) {
      for (T& element : bucket) all.push_back(std::move(element));
    });
    calendars_.erase(calendars_.begin(), calendars_.end() - 1);
    far() = std::move(all);
    far_left_ = 0;
    collapsed_at_ = size_;
  }

  /// `self` is a CalendarList, const or not.
  template <class Self, class F>
  static void for_each_bucket(Self& self, F visit) {
    for (auto& calendar : self.calendars_) {
      for (auto& bucket : calendar.buckets()) visit(bucket);
    }
  }

 private:
  /// Bounds the cost of finding a calendar. Shifts stop at half of it, to leave room for splits.
  static constexpr std::size_t most_calendars = 64;
  static constexpr std::size_t least_threshold = 512;
  static constexpr std::size_t first_capacity = 16;
  static constexpr std::size_t large_set = 1U << 17U;

  [[gnu::noinline]] void grow(Bucket& bucket) const {
    bucket.reserve(bucket.empty() ? first_capacity : std::max(load_ * 3 / 2, 2 * bucket.size()));
  }

  /// A set that only grows pours into the few buckets of its first calendars. That does no harm
  /// until they are too large for the cache, and for the allocator to reuse as they double.
  bool is_outgrown() const noexcept { return size_ >= large_set && size_ / 16 > collapsed_at_; }

  double cut_of_far() {
    const Bucket& all = far();
    std::array<double, skew_sample_size> sample{};
    const std::size_t count = std::min(sample.size(), all.size());
    for (std::size_t i = 0; i < count; ++i) sample[i] = Order::time(all[all.size() - 1 - i]);
    const double cut = skew_cut(std::span(sample).first(count));
    // A misleading sample must not leave most of T3 to be read again and again.
    std::size_t shifted = 0;
    for (const T& element : all) shifted += Order::time(element) <= cut ? 1U : 0U;
    return 4 * shifted >= all.size() ? cut : std::numeric_limits<double>::infinity();
  }

  /// Moves the elements of `source` that lie in `range` to a new calendar.
  void add_calendar(std::size_t position, Bucket& source, TimeRange range, std::size_t expected) {
    Calendar<T> calendar(range, expected / load_ + 2);
    Bucket rest;
    for (T& element : source) {
      const double time = Order::time(element);
      append(time <= range.high ? calendar.bucket_at(time) : rest, std::move(element));
    }
    source = std::move(rest);
    calendars_.insert(calendars_.begin() + static_cast<std::ptrdiff_t>(position),
                      std::move(calendar));
  }

  // T3 comes last, in the form of a calendar with one bucket, so that a push need not branch on it.
  std::vector<Calendar<T>> calendars_;
  std::size_t threshold_;
  std::size_t size_ = 0;
  std::size_t load_ = least_load;  // the size that buckets aim for
  std::size_t collapsed_at_ = 0;   // the size at the last collapse
  std::size_t far_left_ = 0;       // how many the last shift left in T3
};

}  // namespace tidewarp::detail
