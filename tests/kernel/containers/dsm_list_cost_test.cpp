// Costs are counts of operations on elements. With 100,000 elements, anything quadratic takes tens
// of thousands for each.

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>
#include <vector>

#include <tidewarp/dsm_list.hpp>

#include "bench/queues/workloads.hpp"
#include "tests/kernel/containers/support.hpp"

namespace tidewarp::container_tests {
namespace {

struct MeteredEvent {
  double time;
  Counted id;
};

struct MeteredOrder {
  static inline std::int64_t reads = 0;

  static double time(const MeteredEvent& event) {
    ++reads;
    return event.time;
  }
  static bool less(const MeteredEvent& a, const MeteredEvent& b) {
    ++reads;
    return a.id.value() < b.id.value();
  }
};

class DsmListCost : public testing::Test {
 protected:
  static constexpr int many = 100'000;

  void push(double time, int id) { list.push({time, Counted(id)}); }

  /// Reads, comparisons and moves for each of `many` elements, since the last call.
  std::int64_t cost_each() {
    const std::int64_t total = MeteredOrder::reads + Counted::transfers;
    return (total - std::exchange(counted_, total)) / many;
  }

  /// Ascending, descending and shuffled.
  static std::vector<std::vector<int>> id_orders() {
    std::vector<int> ids(many);
    std::iota(ids.begin(), ids.end(), 0);
    std::vector<std::vector<int>> orders{ids, {ids.rbegin(), ids.rend()}, ids};
    std::shuffle(orders[2].begin(), orders[2].end(), std::mt19937(1));
    return orders;
  }

  DsmList<MeteredEvent, MeteredOrder> list;

 private:
  std::int64_t counted_ = MeteredOrder::reads + Counted::transfers;
};

TEST_F(DsmListCost, HoldTakesConstantWorkOnEveryDistribution) {
  for (const auto& distribution : bench::delay_distributions) {
    const auto delays = bench::draw_delays(distribution, std::size_t{3} * many, 1);
    for (std::size_t i = 0; i < delays.size(); ++i) {
      push((i < many ? 0 : list.pop().time) + delays[i], 0);
    }
    EXPECT_LT(cost_each() / 3, 60) << distribution.name;
    list.clear();
  }
}

TEST_F(DsmListCost, TiesInAnyOrderBetweenPopsAreNotQuadratic) {
  for (const auto& ids : id_orders()) {
    for (std::size_t i = 0; i < ids.size(); ++i) {
      push(1, ids[i]);
      if (i % 4 == 3) list.pop();
    }
    for (std::int64_t last = -1; !list.empty();) {
      const std::int64_t id = list.pop().id.value();
      ASSERT_LT(std::exchange(last, id), id);
    }
    EXPECT_LT(cost_each(), 500);
  }
}

TEST_F(DsmListCost, TimesInAnyOrderAreNotQuadratic) {
  for (const auto& ids : id_orders()) {
    for (const int id : ids) push(id, 0);
    for (int i = 0; i < many; ++i) ASSERT_EQ(list.pop().time, i);
    EXPECT_LT(cost_each(), 100);
  }
}

TEST_F(DsmListCost, ExtractingEveryElementIsNotQuadratic) {
  const auto orders = id_orders();
  const std::array<double (*)(int), 4> times{
      [](int id) { return 1.0 * id; }, [](int) { return 7.0; }, [](int id) { return id % 3 + 1.0; },
      [](int id) { return id == 0 ? 1e30 : std::ldexp(1.0, id % 1000 - 1000); }};
  for (const auto time_of : times) {
    for (const int id : orders[0]) push(time_of(id), id);
    for (const int id : orders[2]) ASSERT_TRUE(list.extract({time_of(id), Counted(id)}));
    EXPECT_TRUE(list.empty());
    EXPECT_LT(cost_each(), 1000);
  }
}

TEST_F(DsmListCost, ManyDistantEventsDoNotSlowAFewBusyOnes) {
  for (const double distant : {1e18, std::numeric_limits<double>::infinity()}) {
    for (int i = 0; i < 3; ++i) push(i, 0);
    for (int i = 0; i < many; ++i) push(distant, i);
    for (int i = 0; i < many; ++i) {
      ASSERT_EQ(list.pop().time, i);
      push(i + 3, 0);
    }
    EXPECT_LT(cost_each(), 300) << distant;
    list.clear();
  }
}

// The allocator keeps some freed blocks for the thread, and counts them as in use.
constexpr std::ptrdiff_t allocator_cache = 200'000;

TEST(DsmListMemory, IsGivenBackAsTheListShrinks) {
  const auto times = bench::draw_delays(bench::delay_distributions[0], 400'000, 1);
  for (const bool by_pop : {true, false}) {
    const std::ptrdiff_t before = heap_bytes();
    DsmList<double> list;
    for (const double time : times) list.push(time);
    EXPECT_GT(heap_bytes() - before, 400'000 * 8);
    for (std::size_t i = 0; i < times.size() - 1000; ++i) {
      ASSERT_TRUE(by_pop ? list.pop() > 0 : list.extract(times[i]).has_value());
    }
    EXPECT_LT(heap_bytes() - before, std::ptrdiff_t{1000} * 8 * 8 + allocator_cache);
  }
}

TEST(DsmListMemory, IsFlatOverALongHold) {
  constexpr std::size_t size = 20'000;
  for (const auto& distribution : bench::delay_distributions) {
    const auto delays = bench::draw_delays(distribution, 40 * size, 1);
    const std::ptrdiff_t before = heap_bytes();
    std::ptrdiff_t most = 0;
    DsmList<double> list;
    for (std::size_t i = 0; i < delays.size(); ++i) {
      list.push((i < size ? 0 : list.pop()) + delays[i]);
      if (i % 5000 == 0) most = std::max(most, heap_bytes() - before);
    }
    EXPECT_LT(most, std::ptrdiff_t{size} * 8 * 4 + allocator_cache) << distribution.name;
  }
}

}  // namespace
}  // namespace tidewarp::container_tests
