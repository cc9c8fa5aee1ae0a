#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include <tidewarp/dsm_list.hpp>

#include "bench/queues/node_pool.hpp"

namespace tidewarp::bench {

/// Brown's calendar queue: a year of days, each a sorted list that later years share. The number of
/// days doubles or halves with the size, and each time a day's length is set from the next events.
///
/// Days are whole numbers and the year a power of two, so there is no division and no drift.
template <class T, class Order = TimeOrder<T>>
class CalendarQueue {
 public:
  bool empty() const noexcept { return size_ == 0; }
  std::size_t size() const noexcept { return size_; }

  void push(T value) {
    link(pool_.make(std::move(value), Pool::none));
    if (++size_ > 2 * heads_.size()) resize(2 * heads_.size());
  }

  T pop() { return remove(earliest()); }

  std::optional<T> extract(const T& probe) {
    Link& place = place_of(probe, day_of(probe));
    if (place == Pool::none || earlier(probe, pool_[place].value)) return std::nullopt;
    return remove(place);
  }

 private:
  using Pool = NodePool<T>;
  using Link = typename Pool::Link;

  static constexpr detail::Earlier<T, Order> earlier{};
  static constexpr std::size_t least_days = 2;
  static constexpr std::size_t most_samples = 25;

  std::int64_t day_of(const T& value) const noexcept {
    constexpr double last_day = 0x1p62;
    const double day = Order::time(value) * days_per_time_;
    return static_cast<std::int64_t>(std::min(std::max(day, -last_day), last_day));
  }

  Link& head_of(std::int64_t day) noexcept {
    return heads_[static_cast<std::size_t>(day) & (heads_.size() - 1)];
  }

  Link& place_of(const T& value, std::int64_t day) {
    Link* place = &head_of(day);
    while (*place != Pool::none && earlier(pool_[*place].value, value)) place = &pool_[*place].next;
    return *place;
  }

  void link(Link node) {
    const std::int64_t day = day_of(pool_[node].value);
    pool_[node].next = std::exchange(place_of(pool_[node].value, day), node);
    today_ = std::min(today_, day);
  }

  T remove(Link& place) {
    T value = pool_.unlink(place);
    if (--size_ < heads_.size() / 2 && heads_.size() > least_days) resize(heads_.size() / 2);
    return value;
  }

  Link& earliest() {
    for (std::size_t left = heads_.size(); left > 0; --left, ++today_) {
      const Link ahead = head_of(today_ + 4);
      __builtin_prefetch(&pool_[ahead == Pool::none ? 0 : ahead]);
      Link& head = head_of(today_);
      if (head != Pool::none && day_of(pool_[head].value) <= today_) return head;
    }
    // A whole year was empty: go straight to the first event.
    today_ = std::numeric_limits<std::int64_t>::max();
    for (const Link head : heads_) {
      if (head != Pool::none) today_ = std::min(today_, day_of(pool_[head].value));
    }
    return head_of(today_);
  }

  /// Three times the mean gap between the next events, not counting gaps over twice the mean.
  double sampled_day_length() {
    const std::size_t count = size_ <= 5 ? size_ : std::min(5 + size_ / 10, most_samples);
    if (count < 2) return 0;
    std::array<Link, most_samples> nodes{};
    std::array<double, most_samples> times{};
    for (std::size_t i = 0; i < count; ++i) {
      Link& head = earliest();
      nodes[i] = std::exchange(head, pool_[head].next);
      times[i] = Order::time(pool_[nodes[i]].value);
    }
    for (std::size_t i = 0; i < count; ++i) link(nodes[i]);

    const double mean = (times[count - 1] - times[0]) / static_cast<double>(count - 1);
    double sum = 0;
    double gaps = 0;
    for (std::size_t i = 1; i < count; ++i) {
      if (const double gap = times[i] - times[i - 1]; gap <= 2 * mean) {
        sum += gap;
        gaps += 1;
      }
    }
    return 3 * sum / gaps;
  }

  [[gnu::noinline]] void resize(std::size_t days) {
    // Ties and infinite times say nothing of the spacing, so the old length stays.
    if (const double rate = 1 / sampled_day_length(); std::isnormal(rate)) days_per_time_ = rate;
    const std::vector<Link> old = std::exchange(heads_, std::vector<Link>(days, Pool::none));
    today_ = std::numeric_limits<std::int64_t>::max();
    for (Link node : old) {
      while (node != Pool::none) link(std::exchange(node, pool_[node].next));
    }
  }

  std::vector<Link> heads_ = std::vector<Link>(least_days, Pool::none);
  Pool pool_;
  std::size_t size_ = 0;
  double days_per_time_ = 1;
  std::int64_t today_ = 0;  // no event has an earlier day
};

}  // namespace tidewarp::bench
