#include "tidewarp/stats.hpp"

#include <gtest/gtest.h>

#include <type_traits>

#include "tests/refusal.hpp"
#include "tidewarp/simulation.hpp"

namespace tidewarp::test {
namespace {

static_assert(std::is_trivially_copyable_v<Tally> && std::is_trivially_copyable_v<TimeAverage> &&
              std::is_trivially_copyable_v<Histogram<4>>);

Tally tally_of(std::initializer_list<double> values) {
  Tally tally;
  for (const double value : values) tally.add(value);
  return tally;
}

/// Of 2, 4, 4, 4, 5, 5, 7 and 9, whose squared deviations from 5 come to 32.
void expect_textbook_sample(const Tally& tally) {
  EXPECT_EQ(tally.count(), 8U);
  EXPECT_EQ(tally.sum(), 40.0);
  EXPECT_EQ(tally.mean(), 5.0);
  EXPECT_DOUBLE_EQ(tally.variance(), 32.0 / 7);
  EXPECT_EQ(tally.min(), 2.0);
  EXPECT_EQ(tally.max(), 9.0);
}

TEST(Tally, GivesTheSampleStatistics) {
  expect_textbook_sample(tally_of({4, 2, 4, 4, 5, 9, 5, 7}));
}

TEST(Tally, MergesToTheStatisticsOfAllObservations) {
  Tally all;
  for (const Tally& part : {tally_of({5, 4, 7}), Tally{}, tally_of({9, 2, 4, 4, 5})})
    all.merge(part);
  expect_textbook_sample(all);
}

TEST(Tally, KeepsTheVarianceOfLargeCloseValues) {
  EXPECT_EQ(tally_of({1e12 + 1, 1e12 + 2, 1e12 + 3}).deviation(), 1.0);
}

TEST(Tally, ForgetsItsWarmUpAndGivesZerosUntilItHasEnough) {
  Tally tally = tally_of({100, 200});
  tally.reset();
  EXPECT_EQ(tally.mean(), 0.0);
  tally.add(-3);
  EXPECT_EQ(tally.variance(), 0.0);
  EXPECT_EQ(tally.max(), -3.0);
}

/// 0 until time 2, then 1 until 4, then 3.
TimeAverage staircase() {
  TimeAverage level;
  level.add(2, 1);
  level.set(4, 3);
  return level;
}

TEST(TimeAverage, WeighsEachLevelByItsTime) {
  EXPECT_EQ(staircase().area(8), 14.0);
  EXPECT_EQ(staircase().mean(8), 1.75);
  EXPECT_EQ(staircase().min(), 0.0);
  EXPECT_EQ(staircase().max(), 3.0);
  EXPECT_EQ(TimeAverage(5, 10).mean(10), 5.0);
  EXPECT_EQ(TimeAverage(5, 10).area(12), 10.0);
}

TEST(TimeAverage, ForgetsItsWarmUpButKeepsItsLevel) {
  TimeAverage level = staircase();
  level.reset(6);
  level.add(7, -1);
  EXPECT_EQ(level.mean(10), 9.0 / 4);
  EXPECT_EQ(level.min(), 2.0);
}

TEST(TimeAverage, PoolsTheTimeThatBothObserved) {
  TimeAverage pooled = staircase();
  pooled.merge(8, TimeAverage(8, 6));
  EXPECT_EQ(pooled.mean(8), (14.0 + 16.0) / (8 + 2));
  EXPECT_EQ(pooled.max(), 8.0);
}

TEST(Histogram, CountsByBinAndOutsideItsRange) {
  Histogram<4> histogram(1, 9);
  for (const double value : {-never, 0.9, 1.0, 2.9, 3.0, 8.9, 9.0}) histogram.add(value);
  EXPECT_EQ((std::array{histogram[0], histogram[1], histogram[2], histogram[3]}),
            (std::array<std::uint64_t, 4>{2, 1, 0, 1}));
  EXPECT_EQ(histogram.underflow(), 2U);
  EXPECT_EQ(histogram.overflow(), 1U);
  histogram.merge(histogram);
  EXPECT_EQ(histogram.count(), 14U);
  histogram.reset();
  EXPECT_EQ(histogram.count(), 0U);
}

TEST(Histogram, PutsAValueAtAnEdgeInTheBinThatBeginsThere) {
  Histogram<97> histogram(-0.3, 0.7);
  for (std::size_t bin = 0; bin < histogram.size(); ++bin) {
    histogram.add(histogram.edge(bin));
    histogram.add(std::nextafter(histogram.edge(bin + 1), -never));
    ASSERT_EQ(histogram[bin], 2U) << bin;
  }
}

TEST(Histogram, InterpolatesQuantilesWithinItsRange) {
  Histogram<5> histogram(0, 50);
  EXPECT_EQ(histogram.quantile(0.5), 0.0);
  for (const double value : {11, 12, 35, 99}) histogram.add(value);
  EXPECT_EQ(histogram.quantile(0), 10.0);
  EXPECT_EQ(histogram.quantile(0.25), 15.0);
  EXPECT_EQ(histogram.quantile(0.625), 35.0);
  EXPECT_EQ(histogram.quantile(0.9), 50.0);
}

TEST(Collectors, RefuseBadInputAndStayAsTheyWere) {
  using Bad = std::invalid_argument;
  Tally tally;
  TimeAverage level = staircase();
  Histogram<2> histogram(0, 1);
  EXPECT_TRUE(refuses<Bad>([&] { tally.add(std::nan("")); }, {"Tally", "nan"}));
  EXPECT_TRUE(refuses<Bad>([&] { level.set(3.5, 1); }, {"3.5", "at 4"}));
  EXPECT_TRUE(refuses<Bad>([&] { level.set(5, never); }));
  EXPECT_TRUE(refuses<Bad>([&] { level.reset(1); }));
  EXPECT_TRUE(refuses<Bad>([&] { (void)level.mean(never); }));
  EXPECT_TRUE(refuses<Bad>([&] { histogram.add(std::nan("")); }));
  EXPECT_TRUE(refuses<Bad>([&] { histogram.merge({0, 2}); }));
  EXPECT_TRUE(refuses<Bad>([&] { (void)histogram.quantile(1.5); }));
  EXPECT_TRUE(refuses<Bad>([] { Histogram<2>(1, 1); }));
  EXPECT_TRUE(refuses<std::out_of_range>([&] { (void)histogram[2]; }));
  EXPECT_TRUE(tally == Tally{} && level == staircase() && histogram == Histogram<2>(0, 1));
}

/// Two of these send each other the numbers 1 to 400, one in each unit of time. Number 201 ends the
/// warm-up.
struct Observer {
  struct Tick {
    int number;
  };

  void start(Context& ctx) const { ctx.send(ctx.self(*this), 0.5, Tick{1}); }
  void handle(Context& ctx, const Tick& tick) const {
    ctx.send(Address<Observer>(static_cast<LpId>(1 - index(ctx.id()))), 0.5, tick.number);
    if (tick.number < 400) ctx.send(ctx.self(*this), 1.0, Tick{tick.number + 1});
  }
  void handle(Context& ctx, const int& number) {
    if (number == 201) {
      tally.reset();
      level.reset(ctx.now());
      histogram.reset();
    }
    tally.add(number);
    level.add(ctx.now(), 1);
    histogram.add(number);
  }

  Tally tally;
  TimeAverage level;
  Histogram<2> histogram{1, 401};
};

TEST(Collectors, RollBackWithTheState) {
  Simulation sim({.threads = 2,
                  .engine = Engine::emulated,
                  .emulation = {.latency_ns = 5000},
                  .optimism = Optimism::plain});
  const auto observers = sim.add<Observer>(2);
  EXPECT_GT(sim.run_until(401).rolled_back_events, 100U);
  for (const auto observer : observers) {
    EXPECT_EQ(sim[observer].tally.count(), 200U);
    EXPECT_EQ(sim[observer].tally.mean(), 300.5);
    EXPECT_EQ(sim[observer].level.mean(401), 300.5);
    EXPECT_EQ(sim[observer].histogram[0], 0U);
    EXPECT_EQ(sim[observer].histogram[1], 200U);
  }
}

}  // namespace
}  // namespace tidewarp::test
