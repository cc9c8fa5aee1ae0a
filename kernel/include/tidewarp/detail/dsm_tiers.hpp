#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <memory>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include <tidewarp/detail/calendar.hpp>
#include <tidewarp/detail/sorted_run.hpp>

namespace tidewarp::detail {

/// All of a large DSMList but T1, which the list keeps and passes in as `near`.
///
/// Every bound is the time of some element, compared exactly. T1 takes the times up to and
/// including `near_end_`, each calendar of T2 those up to its own end, and T3 the rest. So equal
/// times always meet in one place.
///
/// What buckets cannot tell apart (a mass of ties, infinite times, a cluster that is being
/// searched) goes to the crowd, a search tree that may hold any time. No element of T1 is later
/// than one of the crowd.
template <class T, class Order>
class DsmTiers {
 public:
  using Run = SortedRun<T, Order>;

  /// How many elements T1 keeps when it overflows, and takes from the crowd at once.
  static constexpr std::size_t near_batch = 16;

  std::size_t size() const noexcept { return size_; }

  /// A `threshold` of zero adapts.
  void push(Run& near, T&& value, std::size_t threshold) {
    const double time = Order::time(value);
    if (time <= near_end_) [[unlikely]] {
      push_near(near, std::move(value), threshold);
    } else if (Bucket* bucket = bucket_at(time)) {
      append(*bucket, std::move(value));
    } else {
      if (far_.size() >= far_check_) [[unlikely]]
        shift_if_due(threshold);
      store(std::move(value));
    }
  }

  /// Gives an empty T1 the next elements. There must be some.
  void refill(Run& near) {
    trim(near);
    while (near.size() == 0) {
      if (crowd_reaches(near_end_)) {
        take_from_crowd(near);
      } else if (!calendars_.empty()) {
        open_first_bucket(near);
      } else if (!far_.empty()) {
        shift();
      } else {
        near_end_ = Order::time(*crowd_.begin());
      }
    }
  }

  /// Moves every element to T1.
  void drain(Run& near) {
    near.set_capacity(std::max(near.capacity(), near.size() + size_));
    for_each_bucket(*this, [&](Bucket& bucket) {
      for (T& element : bucket) near.insert_far(std::move(element));
    });
    while (!crowd_.empty()) near.insert_far(std::move(crowd_.extract(crowd_.begin()).value()));
  }

  std::optional<T> extract(Run& near, const T& probe) {
    const auto equivalent = [&](const T& e) {
      return !Order::less(e, probe) && !Order::less(probe, e);
    };
    trim(near);
    if (auto found = extract_unsorted(Order::time(probe), equivalent)) return found;
    const auto it = crowd_.find(probe);
    if (it == crowd_.end()) return std::nullopt;
    return leave_crowd(it);
  }

  template <class Pred>
  std::optional<T> extract_if(Run& near, double time, Pred& pred) {
    trim(near);
    if (auto found = extract_unsorted(time, pred)) return found;
    auto it = crowd_.lower_bound(typename Earlier<T, Order>::At{time});
    for (; it != crowd_.end() && Order::time(*it) == time; ++it) {
      if (pred(*it)) return leave_crowd(it);
    }
    return std::nullopt;
  }

  template <class F>
  void for_each(F& visit) const {
    for_each_bucket(*this, [&](const Bucket& bucket) {
      for (const T& element : bucket) visit(element);
    });
    for (const T& element : crowd_) visit(element);
  }

 private:
  using Bucket = std::vector<T>;
  using Crowd = std::multiset<T, Earlier<T, Order>>;

  static constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr std::size_t least_load = 16;
  static constexpr std::size_t most_load = 256;
  /// A bucket of more than this many loads is split, not sorted.
  static constexpr std::size_t split_loads = 4;
  /// Shifts stop at half of this many calendars, and splits at all of it.
  static constexpr std::size_t most_calendars = 64;
  static constexpr std::size_t least_threshold = 64;

  /// The size that buckets aim for. Larger ones keep a calendar in the cache, and smaller ones make
  /// an insertion into T1 both rarer and cheaper; the square root balances the two.
  std::size_t load() const noexcept {
    const auto root = static_cast<std::size_t>(std::sqrt(static_cast<double>(size_)));
    return std::clamp(root, least_load, most_load);
  }

  template <class Self, class F>
  static void for_each_bucket(Self& self, F visit) {
    for (auto& calendar : self.calendars_) {
      for (auto& bucket : calendar.buckets()) visit(bucket);
    }
    visit(self.far_);
  }

  static TimeRange range_of(const Bucket& bucket) noexcept {
    TimeRange range;
    for (const T& element : bucket) range.include(Order::time(element));
    return range;
  }

  /// The bucket of T2 for a time past T1, or null if the time belongs to T3.
  Bucket* bucket_at(double time) noexcept {
    std::size_t index = 0;
    for (const Calendar<T>& calendar : calendars_) index += calendar.end() < time ? 1U : 0U;
    return index < calendars_.size() ? &calendars_[index].bucket_at(time) : nullptr;
  }

  void append(Bucket& bucket, T&& value) {
    if (bucket.size() == bucket.capacity()) [[unlikely]]
      grow(bucket);
    bucket.push_back(std::move(value));
    ++size_;
  }

  [[gnu::noinline]] static void grow(Bucket& bucket) {
    bucket.reserve(std::max(least_load, 2 * bucket.size()));
  }

  /// Puts an element anywhere but in T1.
  void store(T&& value) {
    const double time = Order::time(value);
    if (time <= near_end_ || time == infinity) [[unlikely]] {
      crowd_.insert(std::move(value));
      ++size_;
    } else {
      Bucket* bucket = bucket_at(time);
      append(bucket ? *bucket : far_, std::move(value));
    }
  }

  [[gnu::noinline]] void push_near(Run& near, T&& value, std::size_t threshold) {
    if (!crowd_.empty() && !Earlier<T, Order>{}(value, *crowd_.begin())) {
      store(std::move(value));
      return;
    }
    if (near.size() == near.capacity()) {
      if (near.size() >= split_loads * load()) {
        spill(near);
        push(near, std::move(value), threshold);
        return;
      }
      near.set_capacity(2 * near.size());
    }
    near.insert_far(std::move(value));
  }

  /// Lowers the bound of an overfull T1, and hands what lies past it to the later tiers.
  void spill(Run& near) {
    T* const kept = near.end() - near_batch;
    near_end_ = Order::time(*kept);
    for (T* it = near.begin(); it != kept; ++it) store(std::move(*it));
    near.erase(near.begin(), kept);
  }

  /// The dynamic shift. The adaptive threshold follows the size that the set has now.
  [[gnu::noinline]] void shift_if_due(std::size_t threshold) {
    if (threshold == 0) threshold = std::max(least_threshold, size_ / 10);
    if (far_.size() >= far_left_ + threshold && calendars_.size() < most_calendars / 2) shift();
    far_check_ = far_left_ + threshold;
  }

  /// Makes T3 the last calendar. If T3 is skewed, its long tail stays behind.
  void shift() {
    TimeRange range;
    double sum = 0;
    for (const T& element : far_) {
      range.include(Order::time(element));
      sum += Order::time(element);
    }
    if (is_skewed(range, sum / static_cast<double>(far_.size()))) {
      range.high = std::min(range.high, cut_of_far());
    }
    add_calendar(calendars_.size(), far_, range, std::max(far_.size(), size_ / 2));
    far_left_ = far_.size();
    far_check_ = 0;
  }

  double cut_of_far() const {
    std::array<double, skew_sample_size> sample{};
    const std::size_t count = std::min(sample.size(), far_.size());
    for (std::size_t i = 0; i < count; ++i) sample[i] = Order::time(far_[far_.size() - 1 - i]);
    const double cut = skew_cut(std::span(sample).first(count));
    // A misleading sample must not leave most of T3 to be read again and again.
    std::size_t shifted = 0;
    for (const T& element : far_) shifted += Order::time(element) <= cut ? 1U : 0U;
    return 4 * shifted >= far_.size() ? cut : infinity;
  }

  /// Moves the elements of `source` that lie in `range` to a new calendar with buckets for
  /// `expected` elements.
  void add_calendar(std::size_t position, Bucket& source, TimeRange range, std::size_t expected) {
    Calendar<T> calendar(range, expected / load() + 2);
    Bucket rest;
    for (T& element : source) {
      const double time = Order::time(element);
      Bucket& bucket = time <= range.high ? calendar.bucket_at(time) : rest;
      if (bucket.size() == bucket.capacity()) [[unlikely]]
        grow(bucket);
      bucket.push_back(std::move(element));
    }
    source = std::move(rest);
    calendars_.insert(calendars_.begin() + static_cast<std::ptrdiff_t>(position),
                      std::move(calendar));
  }

  /// One step towards the next elements: drops a spent calendar, splits a large bucket into a
  /// calendar of its own, or makes the bucket part of T1.
  void open_first_bucket(Run& near) {
    Bucket* bucket = calendars_.front().first_bucket();
    if (!bucket) {
      calendars_.erase(calendars_.begin());
      return;
    }
    const TimeRange range = range_of(*bucket);
    const bool large = bucket->size() > split_loads * load();
    if (large && range.low < range.high && calendars_.size() < most_calendars) {
      add_calendar(0, *bucket, range, bucket->size());
      return;
    }
    if (large || crowd_reaches(range.high)) {
      join_crowd(*bucket);
    } else {
      sort_into(near, *bucket, range);
    }
    near_end_ = range.high;
  }

  /// A counting sort on time leaves so little disorder that an insertion sort ends it in linear
  /// time.
  void sort_into(Run& near, Bucket& bucket, TimeRange range) {
    const std::size_t count = bucket.size();
    if (near.capacity() < count + near_batch) near.set_capacity(2 * count + near_batch);
    const Slots slot_of(range, 2 * count);
    std::array<std::uint16_t, 2 * split_loads * most_load> ends;
    std::fill_n(ends.begin(), 2 * count, std::uint16_t{0});
    for (const T& element : bucket) ++ends[slot_of(Order::time(element))];
    std::uint16_t total = 0;
    std::uint16_t fullest = 0;
    for (std::size_t slot = 2 * count; slot-- > 0;) {
      fullest = std::max(fullest, ends[slot]);
      ends[slot] = total = static_cast<std::uint16_t>(total + ends[slot]);
    }
    T* const run = near.begin();
    for (T& element : bucket) {
      const std::size_t place = --ends[slot_of(Order::time(element))];
      std::construct_at(run + place, std::move(element));
    }
    near.adopt(count);
    size_ -= count;
    bucket.clear();

    const auto later = [](const T& a, const T& b) { return Earlier<T, Order>{}(b, a); };
    if (fullest > near_batch) {
      std::sort(run, run + count, later);
      return;
    }
    for (T* next = run + 1; next != run + count; ++next) {
      if (!later(*next, next[-1])) continue;
      T value = std::move(*next);
      T* hole = next;
      do {
        *hole = std::move(hole[-1]);
      } while (--hole != run && later(value, hole[-1]));
      *hole = std::move(value);
    }
  }

  bool crowd_reaches(double time) const noexcept {
    return !crowd_.empty() && Order::time(*crowd_.begin()) <= time;
  }

  void join_crowd(Bucket& bucket) {
    for (; !bucket.empty(); bucket.pop_back()) crowd_.insert(std::move(bucket.back()));
    bucket = Bucket();
  }

  T leave_crowd(typename Crowd::const_iterator it) noexcept {
    --size_;
    return std::move(crowd_.extract(it).value());
  }

  void take_from_crowd(Run& near) {
    std::size_t count = 0;
    for (; count < near_batch && crowd_reaches(near_end_); ++count) {
      std::construct_at(near.begin() + count, leave_crowd(crowd_.begin()));
    }
    near.adopt(count);
    std::reverse(near.begin(), near.end());
  }

  /// Searches the one bucket that may hold `time`, newest first. A search that runs long gives up
  /// and moves the bucket to the crowd, so that no element is passed over at length twice.
  template <class Pred>
  std::optional<T> extract_unsorted(double time, Pred& pred) {
    if (!(time > near_end_)) return std::nullopt;
    Bucket* in_calendar = bucket_at(time);
    Bucket& bucket = in_calendar ? *in_calendar : far_;
    // A tie costs more than a step, since telling it apart may miss the cache.
    auto budget = static_cast<std::ptrdiff_t>(split_loads * load());
    for (std::size_t i = bucket.size(); i-- > 0;) {
      if (Order::time(bucket[i]) == time) {
        if (pred(std::as_const(bucket[i]))) return remove(bucket, i);
        budget -= 32;
      }
      if (--budget >= 0) continue;
      if (!in_calendar && calendars_.size() < most_calendars / 2) {
        shift();
        return extract_unsorted(time, pred);
      }
      join_crowd(bucket);
      break;
    }
    return std::nullopt;
  }

  T remove(Bucket& bucket, std::size_t index) {
    T value = std::move(bucket[index]);
    if (index + 1 < bucket.size()) bucket[index] = std::move(bucket.back());
    bucket.pop_back();
    --size_;
    return value;
  }

  /// Once the set has shrunk to a quarter, frees the calendars that were made for its old size.
  void trim(Run& near) {
    peak_ = std::max(peak_, size_);
    if (size_ >= peak_ / 4) return;
    Bucket all;
    all.reserve(size_ - crowd_.size());
    for_each_bucket(*this, [&](Bucket& bucket) {
      for (T& element : bucket) all.push_back(std::move(element));
    });
    far_ = std::move(all);
    calendars_.clear();
    far_left_ = 0;
    far_check_ = 0;
    peak_ = size_;
    near.set_capacity(std::max(2 * near.size(), split_loads * least_load));
  }

  double near_end_ = infinity;
  std::size_t size_ = 0;
  std::vector<Calendar<T>> calendars_;  // T2, earliest first
  Bucket far_;                          // T3
  std::size_t far_check_ = 0;           // the size of T3 at which a shift may be due
  std::size_t far_left_ = 0;            // how many the last shift left in T3
  std::size_t peak_ = 0;
  Crowd crowd_;
};

}  // namespace tidewarp::detail
