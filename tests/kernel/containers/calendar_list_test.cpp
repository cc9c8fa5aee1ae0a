// The rules of Kim and Yim's paper, which the order of the pops cannot show.

#include <array>
#include <cmath>

#include <gtest/gtest.h>
#include <tidewarp/dsm_list.hpp>

namespace tidewarp::container_tests {
namespace {

using TimeCalendars = detail::CalendarList<double, TimeOrder<double>>;

void file_time(TimeCalendars& list, double time) {
  list.append(list.bucket_at(time), double{time});
  list.shift_if_due();
}

TEST(CalendarList, EachTimeT3ReachesTheThresholdItBecomesACalendar) {
  TimeCalendars list(100);
  for (int i = 0; i < 350; ++i) file_time(list, i);
  EXPECT_EQ(list.calendar_count(), 3U);
  EXPECT_EQ(list.far().size(), 50U);
}

TEST(CalendarList, TheAdaptiveThresholdFollowsTheSize) {
  for (const std::size_t size : {40'000U, 4'000U}) {
    TimeCalendars list(0);
    list.plan_for(size);
    std::size_t filed = 0;
    while (list.calendar_count() == 0) file_time(list, static_cast<double>(filed++));
    EXPECT_EQ(filed, size / 4);
  }
}

TEST(CalendarList, ASetThatGrowsLargeGetsNewBucketsAndKeepsItsOrder) {
  constexpr std::size_t size = 200'000;
  TimeCalendars calendars(0);
  DsmList<double> list;
  for (std::size_t i = 0; i < size; ++i) {
    const auto time = static_cast<double>(i * 7919 % size);  // Each whole number once.
    calendars.plan_for(i);
    file_time(calendars, time);
    list.push(time);
  }
  EXPECT_LE(calendars.bucket_at(0.5 * size).size(), calendars.full_bucket());
  for (std::size_t i = 0; i < size; ++i) ASSERT_EQ(list.pop(), static_cast<double>(i));
}

TEST(CalendarList, ACalendarEndsExactlyAtItsLastTime) {
  TimeCalendars list(3);
  for (const double time : {0.1, 0.2, 0.3}) file_time(list, time);
  EXPECT_NE(&list.bucket_at(0.3), &list.far());
  EXPECT_EQ(&list.bucket_at(std::nextafter(0.3, 1.0)), &list.far());
}

TEST(CalendarList, TheSkewCutIsTheMeanPlusTheDeviationWithoutOutliers) {
  // The mean is 20 and the deviation 36. Without 92, the others deviate by 1 from their mean of 2.
  EXPECT_DOUBLE_EQ(detail::skew_cut(std::array{1.0, 3.0, 92.0, 1.0, 3.0}), 21.0);
}

TEST(CalendarList, ASkewedShiftLeavesTheTailInT3HoweverLateTheClock) {
  for (const double clock : {0.0, 1e6}) {
    TimeCalendars list(5);
    for (const double delay : {1.0, 3.0, 92.0, 1.0, 3.0}) file_time(list, clock + delay);
    EXPECT_EQ(list.calendar_count(), 1U);
    EXPECT_EQ(list.far(), std::vector{clock + 92});
  }
}

TEST(CalendarList, ASampleFromTheVeryFrontIsIgnored) {
  TimeCalendars list(1000);
  file_time(list, 1e6);
  for (int i = 999; i > 0; --i) file_time(list, i);
  EXPECT_TRUE(list.far().empty());
}

}  // namespace
}  // namespace tidewarp::container_tests
