#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include <tidewarp/dsm_list.hpp>

#include "bench/queues/node_pool.hpp"

namespace tidewarp::bench {

/// Goh and Thng's MList. T1 is sorted, T2 is one calendar of unsorted buckets, and T3 is unsorted.
/// An empty T2 is refilled from all of T3, with a bucket for each event.
///
/// T1 and T3 are arrays and T2's nodes are pooled, so a steady run allocates nothing.
template <class T, class Order = TimeOrder<T>>
class MList {
 public:
  bool empty() const noexcept { return size() == 0; }
  std::size_t size() const noexcept { return near_.size() + in_calendar_ + far_.size(); }

  void push(T value) {
    const double time = Order::time(value);
    if (time > calendar_end_) {
      far_.push_back(std::move(value));
    } else if (time > near_end_) {
      file(std::move(value));
    } else {
      near_.insert(std::upper_bound(near_.begin(), near_.end(), value, later), std::move(value));
    }
  }

  T pop() {
    if (near_.empty()) refill();
    T value = std::move(near_.back());
    near_.pop_back();
    return value;
  }

  std::optional<T> extract(const T& probe) {
    const auto matches = [&](const T& e) { return !later(e, probe) && !later(probe, e); };
    const double time = Order::time(probe);
    if (time > near_end_ && time <= calendar_end_) {
      for (Link* link = &heads_[slots_(time)]; *link != Pool::none; link = &pool_[*link].next) {
        if (!matches(pool_[*link].value)) continue;
        --in_calendar_;
        return pool_.unlink(*link);
      }
      return std::nullopt;
    }
    std::vector<T>& tier = time > calendar_end_ ? far_ : near_;
    const auto it = std::find_if(tier.begin(), tier.end(), matches);
    if (it == tier.end()) return std::nullopt;
    T value = std::move(*it);
    tier.erase(it);
    return value;
  }

 private:
  using Pool = NodePool<T>;
  using Link = typename Pool::Link;

  static constexpr auto later = [](const T& a, const T& b) {
    return detail::Earlier<T, Order>{}(b, a);
  };

  void file(T&& value) {
    Link& head = heads_[slots_(Order::time(value))];
    head = pool_.make(std::move(value), head);
    ++in_calendar_;
  }

  void refill() {
    if (in_calendar_ == 0) shift();
    std::size_t slot = slots_.first();
    while (heads_[slot] == Pool::none) ++slot;
    slots_.set_first(slot);
    prefetch_bucket(slot + 8);
    // Most buckets hold one or two events, which are put in place as they come.
    for (Link& head = heads_[slot]; head != Pool::none;) {
      near_.push_back(pool_.unlink(head));
      if (near_.size() > few) continue;
      for (auto it = near_.end() - 1; it != near_.begin() && later(*it, it[-1]); --it) {
        std::iter_swap(it, it - 1);
      }
    }
    if (near_.size() > few) std::sort(near_.begin(), near_.end(), later);
    in_calendar_ -= near_.size();
    near_end_ = Order::time(near_.front());
  }

  void prefetch_bucket(std::size_t slot) noexcept {
    const Link head = heads_[std::min(slot, heads_.size() - 1)];
    __builtin_prefetch(&pool_[head == Pool::none ? 0 : head]);
  }

  void shift() {
    constexpr double largest = std::numeric_limits<double>::max();
    detail::TimeRange range;
    for (const T& element : far_) range.include(Order::time(element));
    calendar_end_ = range.high;
    slots_ =
        detail::Slots({std::min(range.low, largest), std::min(range.high, largest)}, far_.size());
    heads_.assign(far_.size(), Pool::none);
    pool_.clear();
    for (T& element : far_) file(std::move(element));
    far_.clear();
  }

  static constexpr std::size_t few = 16;

  std::vector<T> near_;  // T1, latest first
  double near_end_ = -std::numeric_limits<double>::infinity();
  std::vector<Link> heads_;  // T2
  detail::Slots slots_{{0, 1}, 1};
  Pool pool_;
  std::size_t in_calendar_ = 0;
  double calendar_end_ = -std::numeric_limits<double>::infinity();
  std::vector<T> far_;  // T3
};

}  // namespace tidewarp::bench
