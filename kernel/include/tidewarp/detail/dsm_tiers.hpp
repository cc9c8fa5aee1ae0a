#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <utility>

#include "tidewarp/detail/calendar_list.hpp"
#include "tidewarp/detail/distribution_sort.hpp"
#include "tidewarp/detail/sorted_run.hpp"

namespace tidewarp::detail {

/// All of a large DSMList but T1, which the list keeps and passes in as `near`.
///
/// T1 holds no time past `near_end_`, and T2 and T3 hold only times past it. That bound is always
/// the time of some element, so no rounding can put two elements on the wrong sides of it.
///
/// What buckets cannot tell apart (a mass of ties, infinite times, a cluster that is being
/// searched) goes to the crowd, a search tree that may hold any time. No element of T1 is later
/// than one of the crowd.
template <class T, class Order>
class DsmTiers {
 public:
  using Run = SortedRun<T, Order>;

  explicit DsmTiers(std::size_t threshold) : calendars_(threshold) {
    arrivals_.reserve(arrival_batch);
  }

  std::size_t size() const noexcept { return size_; }

  /// The usual push. Leaves `value` alone if it returns false, as it does for NaN.
  bool try_push(T& value) {
    if (!(Order::time(value) > near_end_) || arrivals_.size() == arrival_batch) return false;
    arrivals_.push_back(std::move(value));
    ++size_;
    return true;
  }

  void push(Run& near, T&& value) {
    if (near.size() == near.capacity() && Order::time(value) <= near_end_) make_room(near);
    if (Order::time(value) <= near_end_ &&
        (crowd_.empty() || Earlier<T, Order>{}(value, *crowd_.begin()))) {
      near.insert_far(std::move(value));
    } else {
      store(std::move(value));
    }
  }

  /// Gives an empty T1 the next elements. There must be some.
  void refill(Run& near) {
    tidy(near);
    while (near.size() == 0) {
      if (crowd_reaches(near_end_)) {
        take_from_crowd(near);
      } else if (Bucket* bucket = calendars_.first_bucket()) {
        open(*bucket, near);
      } else {
        near_end_ = Order::time(*crowd_.begin());
      }
    }
  }

  /// Moves every element to T1, which must have room. The tiers may then only be destroyed.
  void drain(Run& near) {
    const auto take = [&](Bucket& bucket) {
      for (T& element : bucket) near.insert_far(std::move(element));
    };
    take(arrivals_);
    Calendars::for_each_bucket(calendars_, take);
    while (!crowd_.empty()) near.insert_far(leave_crowd(crowd_.begin()));
  }

  std::optional<T> extract(Run& near, const T& probe) {
    const auto equivalent = [&](const T& e) {
      return !Order::less(e, probe) && !Order::less(probe, e);
    };
    tidy(near);
    if (auto found = extract_unsorted(Order::time(probe), equivalent)) return found;
    const auto it = crowd_.find(probe);
    if (it == crowd_.end()) return std::nullopt;
    return leave_crowd(it);
  }

  template <class Pred>
  std::optional<T> extract_if(Run& near, double time, Pred& pred) {
    tidy(near);
    if (auto found = extract_unsorted(time, pred)) return found;
    auto it = crowd_.lower_bound(typename Earlier<T, Order>::At{time});
    for (; it != crowd_.end() && Order::time(*it) == time; ++it) {
      if (pred(*it)) return leave_crowd(it);
    }
    return std::nullopt;
  }

  template <class F>
  void for_each(F& visit) const {
    const auto visit_all = [&](const auto& elements) {
      for (const T& element : elements) visit(element);
    };
    visit_all(arrivals_);
    Calendars::for_each_bucket(calendars_, visit_all);
    visit_all(crowd_);
  }

 private:
  using Calendars = CalendarList<T, Order>;
  using Bucket = typename Calendars::Bucket;
  using Crowd = std::multiset<T, Earlier<T, Order>>;

  static constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr std::size_t arrival_batch = 64;
  /// T1 always has this capacity, and takes at most `crowd_batch` from the crowd at once.
  static constexpr std::size_t least_near = 64;
  static constexpr std::size_t crowd_batch = 16;
  static_assert(Calendars::most_loads * Calendars::most_load <= most_to_distribute);

  /// Puts an element anywhere but in T1.
  void store(T&& value) {
    if (Order::time(value) <= near_end_) {
      crowd_.insert(std::move(value));
    } else {
      if (arrivals_.size() == arrival_batch) file_arrivals();
      arrivals_.push_back(std::move(value));
    }
    ++size_;
  }

  /// Finding a bucket is a long chain of arithmetic. In a batch, the chains overlap.
  [[gnu::noinline]] void file_arrivals() {
    calendars_.plan_for(size_);
    const std::span<T> batch(arrivals_);
    std::array<Bucket*, arrival_batch> buckets;
    for (std::size_t i = 0; i < batch.size(); ++i) {
      buckets[i] = &calendars_.bucket_at(Order::time(batch[i]));
    }
    for (std::size_t i = 0; i < batch.size(); ++i) {
      if (Order::time(batch[i]) < infinity) [[likely]] {
        calendars_.append(*buckets[i], std::move(batch[i]));
      } else {
        crowd_.insert(std::move(batch[i]));
      }
    }
    arrivals_.clear();
    calendars_.shift_if_due();
  }

  /// A full T1 grows to the size of a full bucket. Past that, or if it is still the whole list, its
  /// bound comes down and the later tiers get all but its first few elements.
  void make_room(Run& near) {
    if (near.size() < calendars_.full_bucket() && size_ > 0) {
      near.set_capacity(2 * near.size());
      return;
    }
    T* const kept = near.end() - 4;
    near_end_ = Order::time(*kept);
    for (T* it = near.begin(); it != kept; ++it) store(std::move(*it));
    near.erase(near.begin(), kept);
  }

  /// Splits the first bucket if it is overfull. Otherwise the bound of T1 moves past it.
  void open(Bucket& bucket, Run& near) {
    const TimeRange range = range_of<Order>(std::span<const T>(bucket));
    const std::size_t count = bucket.size();
    const bool overfull = count > calendars_.full_bucket();
    if (overfull && range.low < range.high && calendars_.can_split()) {
      calendars_.split(bucket, range);
      return;
    }
    near_end_ = range.high;
    if (overfull || crowd_reaches(range.high)) {
      join_crowd(bucket);
      return;
    }
    if (near.capacity() < count + least_near / 2) near.set_capacity(2 * count + least_near / 2);
    distribution_sort<Order>(std::span(bucket), range, near.begin());
    near.adopt(count);
    size_ -= count;
    bucket.clear();
  }

  bool crowd_reaches(double time) const noexcept {
    return !crowd_.empty() && Order::time(*crowd_.begin()) <= time;
  }

  void join_crowd(Bucket& bucket) {
    for (T& element : bucket) crowd_.insert(std::move(element));
    bucket = Bucket();
  }

  T leave_crowd(typename Crowd::const_iterator it) noexcept {
    --size_;
    return std::move(crowd_.extract(it).value());
  }

  void take_from_crowd(Run& near) {
    std::size_t count = 0;
    for (; count < crowd_batch && crowd_reaches(near_end_); ++count) {
      std::construct_at(near.begin() + count, leave_crowd(crowd_.begin()));
    }
    near.adopt(count);
    std::reverse(near.begin(), near.end());
  }

  /// Searches the one bucket that may hold `time`, newest first. A search that runs long gives up
  /// and shifts the bucket or moves it to the crowd, so that the next one is short.
  template <class Pred>
  std::optional<T> extract_unsorted(double time, Pred& pred) {
    if (!(time > near_end_)) return std::nullopt;
    // A tie costs more than a step, since telling it apart may miss the cache.
    constexpr std::ptrdiff_t steps_for_tie = 32;
    auto steps = static_cast<std::ptrdiff_t>(calendars_.full_bucket());
    Bucket& bucket = calendars_.bucket_at(time);
    std::size_t left = bucket.size();
    for (; left > 0 && steps > 0; --left, --steps) {
      if (Order::time(bucket[left - 1]) != time) continue;
      if (pred(std::as_const(bucket[left - 1]))) return remove(bucket, left - 1);
      steps -= steps_for_tie;
    }
    if (left == 0) return std::nullopt;
    if (&bucket == &calendars_.far() && calendars_.can_shift()) {
      calendars_.shift();
      return extract_unsorted(time, pred);
    }
    join_crowd(bucket);
    return std::nullopt;
  }

  T remove(Bucket& bucket, std::size_t index) {
    T value = std::move(bucket[index]);
    if (index + 1 < bucket.size()) bucket[index] = std::move(bucket.back());
    bucket.pop_back();
    if (4 * bucket.size() + least_near < bucket.capacity()) bucket.shrink_to_fit();
    --size_;
    return value;
  }

  /// Readies T2 and T3 for a removal. Once the set has shrunk to a small part of its peak, frees
  /// the calendars that were made for that.
  void tidy(Run& near) {
    file_arrivals();
    peak_ = std::max(peak_, size_);
    if (size_ >= peak_ / 32) return;
    peak_ = size_;
    calendars_.collapse();
    near.set_capacity(std::max(near.size(), least_near));
  }

  double near_end_ = infinity;
  std::size_t size_ = 0;
  Bucket arrivals_;  // past T1, and not yet filed in T2 or T3
  Calendars calendars_;
  std::size_t peak_ = 0;
  Crowd crowd_;
};

}  // namespace tidewarp::detail
