// The speed-up bound of models whose load moves.

#include <gtest/gtest.h>

#include "tidewarp/tidewarp.hpp"

namespace tidewarp::test {
namespace {

Options for_the_bound(Options options) {
  options.threads = 1;
  options.diagnose = true;
  return options;
}

/// Passes tokens among the first 100 LPs until `change`, and among the other 100 after it.
struct HotSpot {
  Group<HotSpot> all;
  Time change = 0;

  void start(Context& ctx) const {
    if (index(ctx.id()) < 100) ctx.send(ctx.self(*this), 1.0, 0);
  }
  void handle(Context& ctx, int token) const {
    const std::size_t first = ctx.now() < change ? 0 : 100;
    ctx.send(all[first + ctx.random().below(100)], ctx.random().exponential(1), token);
  }
};

/// On two workers. With `bonded`, each half of the LPs is unbreakable.
double hot_spot_bound(const Options& options, Time end = 1000, bool bonded = false) {
  Simulation sim(for_the_bound(options));
  const auto all = sim.add<HotSpot>(200);
  for (std::size_t i = 0; i < all.size(); ++i) {
    sim[all[i]] = {all, end / 2};
    if (bonded && i % 100 != 0) sim.place(all[i], {.bond = Placement::unbreakable});
  }
  sim.run_until(end);
  return sim.speedup_bound(2);
}

// Both workers have events only in the phase that holds the change.
TEST(SpeedupBound, IsOneWhereAMovingHotSpotIsAlwaysOnOneWorker) {
  EXPECT_NEAR(hot_spot_bound({.partition = Partition::block}), 1, 0.03);
  EXPECT_NEAR(hot_spot_bound({.optimism = Optimism::plain}), 1, 0.03);
  const auto halves = [](LpId lp, unsigned /*workers*/) { return index(lp) < 100 ? 0U : 1U; };
  EXPECT_NEAR(hot_spot_bound({.partition_map = halves}), 1, 0.03);
}

TEST(SpeedupBound, StillSeesTheHotSpotOncePhasesHaveBeenMerged) {
  EXPECT_NEAR(hot_spot_bound({.partition = Partition::block}, 3000), 1, 0.04);
}

TEST(SpeedupBound, IsTwoWhereTheHotSpotIsSharedOrCanBeFollowed) {
  EXPECT_NEAR(hot_spot_bound({.partition = Partition::round_robin}), 2, 0.05);
  EXPECT_NEAR(hot_spot_bound({}), 2, 0.01);
}

TEST(SpeedupBound, DoesNotFollowAHotSpotThroughUnbreakableBonds) {
  EXPECT_NEAR(hot_spot_bound({}, 1000, true), 1, 0.03);
}

struct Metronome {
  void start(Context& ctx) const { handle(ctx, 0); }
  void handle(Context& ctx, int beat) const { ctx.send(ctx.self(*this), 1.0, beat); }
};

double metronomes_bound(const Options& options, std::size_t lps, Time end, unsigned workers) {
  Simulation sim(for_the_bound(options));
  sim.add<Metronome>(lps);
  sim.run_until(end);
  return sim.speedup_bound(workers);
}

TEST(SpeedupBound, CountsWholeLpsInEveryPhase) {
  EXPECT_DOUBLE_EQ(metronomes_bound({}, 8, 40'000, 3), 8.0 / 3);
}

TEST(SpeedupBound, NeverCutsAnInstantInTwo) {
  EXPECT_DOUBLE_EQ(metronomes_bound({.partition = Partition::block}, 10'000, 5, 2), 2);
}

}  // namespace
}  // namespace tidewarp::test
