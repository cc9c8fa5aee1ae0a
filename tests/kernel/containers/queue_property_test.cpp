// DsmList and its baselines, each against an ordered set.

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <random>
#include <set>
#include <string>
#include <vector>

#include <tidewarp/dsm_list.hpp>

#include "bench/queues/calendar_queue.hpp"
#include "bench/queues/mlist.hpp"
#include "bench/queues/workloads.hpp"
#include "tests/kernel/containers/seeded.hpp"

namespace tidewarp::container_tests {
namespace {

using bench::QueueEvent;

/// Owns memory, and reads as a wrong event once it has been moved from.
struct OwningEvent {
  OwningEvent(const QueueEvent& event)
      : time(event.time), name(std::string(20, '0') + std::to_string(event.id)), id(event.id) {}
  operator QueueEvent() const { return {time, name.empty() ? ~std::uint64_t{0} : id}; }
  bool operator<(const OwningEvent& other) const { return QueueEvent(*this) < QueueEvent(other); }

  double time;
  std::string name;
  std::uint64_t id;
};

/// Fails if `less` is asked about different times.
struct TiesOnlyOrder {
  static double time(const QueueEvent& event) { return event.time; }
  static bool less(const QueueEvent& a, const QueueEvent& b) {
    if (a.time != b.time) ADD_FAILURE() << "less() on " << a.time << " and " << b.time;
    return a.id < b.id;
  }
};

/// Random operations in phases, each with its own kind of times and its own drift in size.
template <class Queue>
class QueueTrial {
 public:
  QueueTrial(Queue queue, std::uint64_t seed) : queue_(std::move(queue)), random_(seed) {}

  void run(int steps) {
    while (steps > 0) {
      const int length = std::min(steps, 1 << below(14));
      const std::uint64_t push_share = std::array<std::uint64_t, 5>{5, 35, 50, 70, 100}[below(5)];
      const std::uint64_t extract_share = std::array<std::uint64_t, 4>{0, 0, 20, 90}[below(4)];
      const std::uint64_t kind = below(15);
      for (int i = 0; i < length; ++i) {
        if (below(100) < push_share) {
          push(draw_time(kind));
        } else if (below(100) < extract_share) {
          extract();
        } else {
          pop();
        }
        compare_top();
      }
      compare_contents();
      steps -= length;
    }
    while (!expected_.empty()) pop();
    RC_ASSERT(queue_.empty());
  }

 private:
  static constexpr bool is_dsm_list = requires(Queue queue) { queue.top(); };
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  // RC_ASSERT builds its message even when it holds, which is too slow for every step.
  static void require(bool holds, const char* what) {
    if (!holds) RC_FAIL(what);
  }

  std::uint64_t below(std::uint64_t bound) { return random_() % bound; }
  double unit() { return (static_cast<double>(random_() >> 12) + 0.5) * 0x1p-52; }
  double old_time() { return pushed_.empty() ? 0 : pushed_[below(pushed_.size())].time; }

  double draw_time(std::uint64_t kind) {
    using Limits = std::numeric_limits<double>;
    constexpr std::array extremes{infinity, -infinity, Limits::max(), Limits::lowest(),
                                  0.0,      -0.0,      1e300,         Limits::denorm_min()};
    const double x = unit();
    switch (kind) {
      case 7:
        return now_ + 1;  // a mass of ties
      case 8:
        return std::floor(now_) + static_cast<double>(below(4));
      case 9:
        return now_ - 10 * x;  // rollbacks
      case 10:
        return old_time();  // on a bound
      case 11:
        return std::nextafter(old_time(), x < 0.5 ? infinity : -infinity);  // next to a bound
      case 12:
        return extremes[below(extremes.size())];
      case 13:
        return std::ldexp(x, -static_cast<int>(below(1075)));  // no width of bucket suits these
      case 14:
        return Limits::max() * (2 * x - 1);
      default:
        return now_ + bench::delay_distributions[kind].draw(x, unit());
    }
  }

  void push(double time) {
    // Few ids, so that some elements are equivalent.
    const QueueEvent event{time, below(5000)};
    queue_.push(event);
    expected_.insert(event);
    pushed_.push_back(event);
  }

  void pop() {
    if (expected_.empty()) return;
    const QueueEvent event = queue_.pop();
    require(event == *expected_.begin(), "pop() is not the earliest element");
    expected_.erase(expected_.begin());
    if (std::abs(event.time) < 1e9) now_ = event.time;
  }

  /// Asks for any element that was ever pushed, so that some have gone.
  void extract() {
    if (pushed_.empty()) return;
    const QueueEvent wanted = pushed_[pushed_.size() - 1 - below(below(pushed_.size()) + 1)];
    const auto found = [&] {
      if constexpr (is_dsm_list) {
        const auto same_id = [&](const QueueEvent& event) { return event.id == wanted.id; };
        if (below(4) == 0) return queue_.extract_if(wanted.time, same_id);
      }
      return queue_.extract(wanted);
    }();
    const auto it = expected_.find(wanted);
    require(found.has_value() == (it != expected_.end()), "extract() disagrees on presence");
    if (!found) return;
    require(QueueEvent(*found) == wanted, "extract() took another element");
    expected_.erase(it);
  }

  void compare_top() {
    require(queue_.size() == expected_.size(), "size() is wrong");
    require(queue_.empty() == expected_.empty(), "empty() is wrong");
    if constexpr (is_dsm_list) {
      queue_.prefetch();
      require(queue_.empty() || QueueEvent(queue_.top()) == *expected_.begin(), "top() is wrong");
    }
  }

  /// Also goes on with a copy, or after a move, now and then.
  void compare_contents() {
    if (below(4) != 0) return;
    Queue other = queue_;
    if (below(2) == 0) std::swap(other, queue_);
    if constexpr (is_dsm_list) {
      std::multiset<QueueEvent> seen;
      other.for_each([&](const QueueEvent& event) { seen.insert(event); });
      require(seen == expected_, "for_each() on a copy visits other elements");
    }
  }

  Queue queue_;
  std::mt19937_64 random_;
  std::multiset<QueueEvent> expected_;
  std::vector<QueueEvent> pushed_;
  double now_ = 0;
};

template <class Queue>
void check_against_ordered_set(const Queue& fresh, int most_steps) {
  check_seeded(most_steps,
               [&](std::uint64_t seed, int steps) { QueueTrial<Queue>(fresh, seed).run(steps); });
}

TEST(QueueProperty, DsmListMatchesAnOrderedSet) {
  check_against_ordered_set(DsmList<QueueEvent, TiesOnlyOrder>(), 60'000);
}

TEST(QueueProperty, DsmListWithAFixedThresholdMatchesAnOrderedSet) {
  check_against_ordered_set(DsmList<QueueEvent, TiesOnlyOrder>(ShiftThreshold{3}), 30'000);
}

TEST(QueueProperty, DsmListOfOwningElementsMatchesAnOrderedSet) {
  check_against_ordered_set(DsmList<OwningEvent>(), 15'000);
}

TEST(QueueProperty, MListMatchesAnOrderedSet) {
  check_against_ordered_set(bench::MList<QueueEvent, TiesOnlyOrder>(), 8'000);
}

TEST(QueueProperty, CalendarQueueMatchesAnOrderedSet) {
  check_against_ordered_set(bench::CalendarQueue<QueueEvent, TiesOnlyOrder>(), 8'000);
}

}  // namespace
}  // namespace tidewarp::container_tests
