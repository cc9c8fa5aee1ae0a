#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

#include "team/platform.hpp"
#include "tidewarp/random.hpp"

namespace tidewarp::detail {

/// The times at which the system takes one emulated core away. All are in nanoseconds.
class Stalls {
 public:
  Stalls(const Emulation& costs, unsigned core)
      : length_(costs.stall_ns),
        gap_(std::max(costs.stall_gap_ns, 100.0)),
        random_(costs.seed, core + 1) {
    if (length_ > 0) next_ = random_.exponential(gap_);
  }

  /// When work that is ready at `time` and takes `cost` is done. No call goes back in time.
  double finish(double time, double cost) {
    if (next_ + 4 * (length_ + gap_) < time) next_ = time + random_.exponential(gap_);
    while (next_ <= time + cost) {
      cost -= std::max(next_ - time, 0.0);
      time = std::max(time, next_ + length_);
      next_ += length_ + random_.exponential(gap_);
    }
    return time + cost;
  }

 private:
  double length_;
  double gap_;
  Random random_;
  double next_ = never;
};

/// The notices that are on their way to one emulated core.
class Transit {
 public:
  /// One sender's arrive in order.
  void add(const Notice& notice, double arrival) {
    last_arrivals_.resize(std::max<std::size_t>(last_arrivals_.size(), notice.from + 1));
    double& last = last_arrivals_[notice.from];
    last = std::max(last, arrival);
    heap_.push_back({{last, added_++}, notice});
    std::ranges::push_heap(heap_, std::greater{}, &Entry::order);
  }

  [[nodiscard]] double next_arrival() const { return heap_.empty() ? never : heap_[0].order.first; }
  [[nodiscard]] bool has_any_before(std::uint64_t round) const {
    return std::ranges::any_of(heap_, [&](const Entry& each) { return each.notice.round < round; });
  }

  /// Announces those that have arrived by `time`, and shows each to `see`.
  template <class See>
  void arrive(double time, See see) {
    for (; !heap_.empty() && next_arrival() <= time; heap_.pop_back()) {
      std::ranges::pop_heap(heap_, std::greater{}, &Entry::order);
      heap_.back().notice.announce();
      see(heap_.back().notice);
    }
  }

 private:
  struct Entry {
    std::pair<double, std::uint64_t> order;
    Notice notice;
  };

  std::vector<Entry> heap_;
  std::vector<double> last_arrivals_;
  std::uint64_t added_ = 0;
};

struct VirtualCore {
  Stalls stalls;
  Transit transit{};
  Seat* seat = nullptr;  // Of the worker that it last stepped.
  double busy_until = 0;
  double next_turn = never;
  double sees_round_at = 0;
  bool finished = false;
};

}  // namespace tidewarp::detail
