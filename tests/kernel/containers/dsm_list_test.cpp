#include <cmath>
#include <limits>
#include <memory>
#include <stdexcept>

#include <tidewarp/dsm_list.hpp>

#include "tests/kernel/containers/support.hpp"

namespace tidewarp::container_tests {
namespace {

DsmList<double> times_up_to(int count) {
  DsmList<double> list;
  for (int i = 0; i < count; ++i) list.push(i);
  return list;
}

template <class List>
bool holds_top_inline(const List& list) {
  const void* top = &list.top();
  return std::less_equal<const void*>{}(&list, top) && std::less<const void*>{}(top, &list + 1);
}

TEST(DsmList, FourKernelEntriesLiveInsideNinetySixBytes) {
  struct Entry {
    double time;
    void* event;
  };
  static_assert(sizeof(DsmList<Entry>) <= 96);
  DsmList<Entry> list;
  for (const double time : {3.0, 1.0, 4.0, 2.0}) list.push({time, nullptr});
  EXPECT_TRUE(holds_top_inline(list));
  EXPECT_EQ(list.top().time, 1.0);
}

TEST(DsmList, KeepsItsBlockUntilItIsEmpty) {
  DsmList<double> list = times_up_to(5);
  while (list.size() > 1) list.pop();
  EXPECT_FALSE(holds_top_inline(list));
  list.pop();
  list.push(1);
  EXPECT_TRUE(holds_top_inline(list));
}

TEST(DsmList, RefusesNaNAtEverySizeAndLosesNothing) {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  for (const int size : {0, 3, 4, 30, 64, 5000}) {
    DsmList<double> list = times_up_to(size);
    EXPECT_THROW(list.push(nan), std::invalid_argument);
    EXPECT_FALSE(list.extract(nan));
    EXPECT_FALSE(list.extract_if(nan, [](double) { return true; }));
    for (int i = 0; i < size; ++i) ASSERT_EQ(list.pop(), i);
    EXPECT_TRUE(list.empty());
  }
}

TEST(DsmList, PopOnAnEmptyListThrows) { EXPECT_THROW(DsmList<double>().pop(), std::out_of_range); }

TEST(DsmList, WorksAgainAfterClearOrAMove) {
  for (const int size : {2, 30, 5000}) {
    DsmList<double> list = times_up_to(size);
    DsmList<double> other = std::move(list);
    EXPECT_EQ(other.size(), static_cast<std::size_t>(size));
    other.clear();
    // NOLINTNEXTLINE(bugprone-use-after-move): a list that was moved from is empty.
    for (DsmList<double>* empty : {&list, &other}) {
      EXPECT_EQ(empty->size(), 0U);
      for (int i = 99; i >= 0; --i) empty->push(i);
      for (int i = 0; i < 100; ++i) ASSERT_EQ(empty->pop(), i);
    }
  }
}

TEST(DsmList, HoldsMoveOnlyElementsAndDestroysThemAll) {
  struct Job {
    int time;
    std::unique_ptr<Counted> load;
  };
  static_assert(!std::is_copy_constructible_v<DsmList<Job>>);
  {
    DsmList<Job> list;
    for (int i = 0; i < 3000; ++i)
      list.push({i * 7 % 3000, std::make_unique<Counted>(i * 7 % 3000)});
    for (int i = 0; i < 1000; ++i) ASSERT_EQ(list.pop().load->value(), i);
    EXPECT_EQ(list.extract({2500, nullptr})->load->value(), 2500);
    EXPECT_EQ(Counted::alive, 1999);
  }
  EXPECT_EQ(Counted::alive, 0);
}

}  // namespace
}  // namespace tidewarp::container_tests
