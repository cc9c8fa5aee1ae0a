#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "placement/graph_cut.hpp"
#include "tests/kernel/toys.hpp"

// The governor on the emulated engine, where its clock is virtual and so each run is the same.

namespace tidewarp::test {
namespace {

struct Token {};

/// What the walkers of one model have in common.
struct Terrain {
  Time least_delay = 1;
  /// One message in so many has a thousandth of it; 0 for none.
  std::uint64_t hurry_rarity = 0;
  Time hurries_until = never;
  /// The two places that a token goes to next, from a place at a time.
  std::function<std::array<std::size_t, 2>(std::size_t place, Time now)> ways{};
  std::vector<std::size_t> lp_at{};
};

struct Walker {
  void handle(Context& ctx, const Token& token) {
    hash = hash * 31 + ctx.random()();
    ctx.emit(ctx.now());
    const std::size_t next = terrain->ways(place, ctx.now())[ctx.random().below(2)];
    const bool hurries = terrain->hurry_rarity != 0 && ctx.now() < terrain->hurries_until &&
                         ctx.random().below(terrain->hurry_rarity) == 0;
    const Time delay = terrain->least_delay + ctx.random().exponential(1);
    ctx.send(all[terrain->lp_at[next]], hurries ? delay / 1000 : delay, token);
  }

  const Terrain* terrain = nullptr;
  Group<Walker> all{};
  std::size_t place = 0;
  std::uint64_t hash = 0;
};

constexpr std::size_t places = 512;

Terrain ring() {
  Terrain terrain{.ways = [](std::size_t place, Time) {
    return std::array{(place + 1) % places, (place + places - 1) % places};
  }};
  terrain.lp_at.resize(places);
  std::iota(terrain.lp_at.begin(), terrain.lp_at.end(), 0);
  return terrain;
}

Terrain shuffled_ring() {
  Terrain terrain = ring();
  std::shuffle(terrain.lp_at.begin(), terrain.lp_at.end(), Random(5));
  return terrain;
}

/// The tokens are in the first half of the places until time 300, and then in the last quarter.
Terrain moving_hot_spot() {
  Terrain terrain = ring();
  terrain.ways = [](std::size_t place, Time now) {
    const std::size_t size = now < 300 ? places / 2 : places / 4;
    const std::size_t first = now < 300 ? 0 : places - size;
    return std::array{first + (place + 1) % size, first + (place + size - 1) % size};
  };
  return terrain;
}

double share(std::uint64_t part, std::uint64_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

Simulation walk(const Options& options, const Terrain& terrain, std::size_t tokens = 4 * places) {
  Simulation sim(options);
  const Terrain* shared = sim.share(terrain);
  const auto all = sim.add<Walker>(places);
  for (std::size_t place = 0; place < places; ++place) {
    sim[all[terrain.lp_at[place]]] = {shared, all, place};
  }
  for (std::size_t i = 0; i < tokens; ++i) {
    sim.inject(all[terrain.lp_at[i % places]], share(i, tokens), Token{});
  }
  return sim;
}

Options automatic(unsigned workers = 2) {
  return {.threads = workers,
          .engine = Engine::emulated,
          .emulation = {.event_ns = 160, .bare_event_ns = 100}};
}

/// Runs it to `end`, and holds it to the sequential engine.
Report run_exactly(Simulation& sim, const Terrain& terrain, Time end,
                   std::size_t tokens = 4 * places) {
  Simulation reference = walk({.threads = 1}, terrain, tokens);
  reference.run_until(end);
  Report report = sim.run_until(end);
  EXPECT_EQ(sim.digest(), reference.digest());
  return report;
}

TEST(Steering, RunsAModelWithALookaheadOnAllWorkersAndWithNoHistory) {
  Simulation sim = walk(automatic(4), ring());
  const Report report = run_exactly(sim, ring(), 400);
  EXPECT_GT(share(report.events_without_history, report.committed_events), 0.95);
  EXPECT_GT(report.workers_in_use, 3.3);
  EXPECT_EQ(report.lost_bets, 0U);
}

Report walk_over_ranks(const Terrain& terrain, double event_ns) {
  Options options = automatic(1);
  options.emulation = {.event_ns = event_ns, .bare_event_ns = event_ns, .ranks = 2};
  Simulation sim = walk(options, terrain);
  return run_exactly(sim, terrain, 200);
}

TEST(Steering, PutsRanksInWindowsOfFewerEventsIfTheseAreCostly) {
  Terrain terrain = shuffled_ring();
  terrain.least_delay = 0.05;  // A hundred events.
  EXPECT_EQ(walk_over_ranks(terrain, 50).events_without_history, 0U);
  const Report report = walk_over_ranks(terrain, 1000);
  EXPECT_GT(share(report.events_without_history, report.committed_events), 0.95);
}

/// At each whole time it tells the one opposite, with no delay.
struct Ticker {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, Token{}); }
  void handle(Context& ctx, const Token& /*tick*/) const {
    ctx.send(opposite, 0.0, 1);
    start(ctx);
  }
  void handle(Context& /*ctx*/, int news) { heard += news; }

  Address<Ticker> opposite{};
  int heard = 0;
};

TEST(Steering, PutsRanksInWindowsOfOneGenerationIfManyEventsShareIt) {
  Options options = automatic(1);
  options.emulation.ranks = 2;
  Simulation sim(options);
  const auto all = sim.add<Ticker>(1000);
  for (std::size_t i = 0; i < all.size(); ++i) sim[all[i]].opposite = all[(i + 500) % all.size()];
  const Report report = sim.run_until(100.5);
  EXPECT_GT(share(report.events_without_history, report.committed_events), 0.9);
  for (const auto lp : all) ASSERT_EQ(sim[lp].heard, 100);
}

TEST(Steering, StartsAllWorkersAfterOneEventIfThatWasCostly) {
  Simulation sim(
      {.threads = 8, .engine = Engine::emulated, .emulation = {.event_ns = 1e8, .jitter = 0}});
  for (const auto lp : sim.add<Puppet>(8)) sim.inject(lp, 0.0, repeat(2, 1.0, say("")));
  EXPECT_LT(sim.run().estimated_seconds, 0.35);  // One event alone, then two on each worker.
}

TEST(Steering, LeavesPlainTimeWarpAlone) {
  Options options = automatic(4);
  options.optimism = Optimism::plain;
  Simulation sim = walk(options, shuffled_ring());
  const Report report = run_exactly(sim, shuffled_ring(), 200);
  EXPECT_EQ(report.events_without_history + report.moved_lps + report.lost_bets, 0U);
  EXPECT_DOUBLE_EQ(report.workers_in_use, 4);
}

TEST(Steering, PutsLpsThatTalkOnOneWorkerWhateverTheirIds) {
  if (!detail::can_cut_graphs()) GTEST_SKIP() << "built without METIS";
  Terrain terrain = shuffled_ring();
  terrain.least_delay = 0;
  terrain.hurry_rarity = 1000;
  Simulation sim = walk(automatic(), terrain);
  EXPECT_GT(run_exactly(sim, terrain, 200).moved_lps, places / 4);
  std::size_t cut = 0;
  for (std::size_t place = 0; place < places; ++place) {
    const auto worker_at = [&](std::size_t at) {
      return sim.worker_of(LpId{static_cast<std::uint32_t>(terrain.lp_at[at % places])});
    };
    if (worker_at(place) != worker_at(place + 1)) ++cut;
  }
  EXPECT_LT(cut, places / 16);  // By id it is half of them.
}

std::size_t on_first_worker(const Simulation& sim, std::uint32_t first, std::uint32_t end) {
  std::size_t count = 0;
  for (std::uint32_t lp = first; lp < end; ++lp) count += sim.worker_of(LpId{lp}) == 0 ? 1 : 0;
  return count;
}

TEST(Steering, FollowsAHotSpotThatMoves) {
  Simulation sim = walk(automatic(), moving_hot_spot());
  sim.run_until(300);
  EXPECT_NEAR(on_first_worker(sim, 0, places / 2), places / 4.0, places / 20.0);
  run_exactly(sim, moving_hot_spot(), 1500);
  EXPECT_NEAR(on_first_worker(sim, places - places / 4, places), places / 8.0, places / 40.0);
}

TEST(Steering, MovesNoLpThatTheUserHasPlaced) {
  Options mapped = automatic();
  mapped.partition_map = [](LpId lp, unsigned) { return index(lp) < places / 2 ? 0U : 1U; };
  Options block = automatic();
  block.partition = Partition::block;
  for (const Options& options : {mapped, block}) {
    Simulation sim = walk(options, moving_hot_spot());
    const Report report = run_exactly(sim, moving_hot_spot(), 600);
    EXPECT_EQ(report.moved_lps, 0U);
    EXPECT_EQ(on_first_worker(sim, 0, places / 2), places / 2);
    EXPECT_EQ(on_first_worker(sim, places / 2, places), 0U);
    EXPECT_LT(report.workers_in_use, 1.2);  // One of them has all the load.
  }
}

TEST(Steering, BreaksNoUnbreakableBond) {
  Terrain terrain = moving_hot_spot();
  terrain.lp_at = shuffled_ring().lp_at;
  std::ranges::sort(terrain.lp_at.begin(), terrain.lp_at.begin() + 100);
  Simulation sim = walk(automatic(3), terrain);
  for (std::uint32_t lp = 0; lp < places; ++lp) {
    if (lp % 4 != 0) sim.place(LpId{lp}, {.bond = Placement::unbreakable});
  }
  EXPECT_GT(run_exactly(sim, terrain, 1000).moved_lps, 0U);
  for (std::uint32_t lp = 0; lp < places; ++lp) {
    EXPECT_EQ(sim.worker_of(LpId{lp}), sim.worker_of(LpId{lp - lp % 4}));
  }
}

TEST(Steering, ParksWorkersWhileThereIsNoParallelismAndWakesThemWhenThereIs) {
  Simulation sim = walk(automatic(), ring(), 1);
  const Report lonely = sim.run_until(2'000'000);
  EXPECT_LT(lonely.workers_in_use, 1.25);
  // The lone worker takes 106 ns an event.
  EXPECT_LT(lonely.estimated_seconds, 1.1 * 106e-9 * static_cast<double>(lonely.committed_events));

  for (std::uint32_t i = 0; i < 4 * places; ++i) {
    sim.inject(Address<Walker>(LpId{i % std::uint32_t{places}}), sim.now(), Token{});
  }
  const Report crowded = sim.run_until(sim.now() + 4000);
  EXPECT_GT(share(crowded.workers[1].committed_events, crowded.committed_events), 0.25);
}

TEST(Steering, DoesNotLoseAnEpochEachTimeTheLeastDelayShrinks) {
  Terrain terrain = ring();
  terrain.hurry_rarity = 20'000;
  Simulation sim = walk(automatic(), terrain);
  const Report report = run_exactly(sim, terrain, 2000);
  ASSERT_GT(report.committed_events, 90 * terrain.hurry_rarity);
  EXPECT_LT(report.lost_bets, 8U);
  EXPECT_GT(report.efficiency(), 0.9);
}

TEST(Steering, ForgetsTheHurriedMessagesOfAModelsStart) {
  Terrain terrain = ring();
  terrain.hurry_rarity = 2;
  terrain.hurries_until = 20;
  Simulation sim = walk(automatic(), terrain);
  const Report report = run_exactly(sim, terrain, 4000);
  EXPECT_GT(share(report.events_without_history, report.committed_events), 0.5);
  EXPECT_GT(report.workers_in_use, 1.8);
}

TEST(Steering, CountsTheWorkOfALostBetAsRolledBack) {
  Simulation sim(automatic());
  const auto lps = sim.add<Puppet>(64);
  std::uint64_t calls = 0;
  const Act count = [&](Context&, Puppet&) { ++calls; };
  for (const auto lp : lps) sim.inject(lp, 0.0, repeat(3000, 1.0, count));
  sim.inject(lps[0], 2000.5, Act([&](Context& ctx, Puppet&) {
               ++calls;
               ctx.stop();
             }));
  const Report report = sim.run();
  EXPECT_EQ(report.committed_events, 64 * 2001 + 1);
  EXPECT_EQ(report.lost_bets, 1U);
  EXPECT_GT(report.rolled_back_events, 0U);
  EXPECT_EQ(report.processed_events() + report.coasted_events, calls);
}

TEST(Steering, GivesUpAWindowInWhichAnLpWouldRunForEver) {
  struct Ticker {
    void handle(Context& ctx, const Token& token) const {
      ctx.send(ctx.self(*this), ctx.now() < runs_away_at ? 1.0 : 0.0, token);
    }
    Time runs_away_at = never;
  };
  Simulation sim(automatic());
  const auto tickers = sim.add<Ticker>(64);
  for (const auto lp : tickers) sim.inject(lp, 0.0, Token{});
  sim[tickers[0]].runs_away_at = 2000;
  sim.inject(sim.add(Puppet{}), 1999.5, Act([](Context& ctx, Puppet&) { ctx.stop(); }));
  const Report report = sim.run();
  EXPECT_EQ(report.committed_events, 64 * 2000 + 1);
  EXPECT_LT(report.rolled_back_events, 1'000'000U);  // The zero-delay limit is ten times that.
}

TEST(Steering, HandsOverOutputAndProgressAndHeedsAnInterruptWithinAnEpoch) {
  Simulation sim = walk(automatic(), ring());
  Time heard = 0;
  Time lag = 0;
  sim.on_output<Time>([&](Time time) {
    heard = time;
    if (time > 300) sim.interrupt();
  });
  sim.on_progress([&](const Progress& progress) { lag = std::max(lag, progress.time - heard); }, 0);
  const Report report = sim.run_until(10'000);
  EXPECT_EQ(report.stop_reason, StopReason::interrupted);
  EXPECT_GT(report.workers_in_use, 1.5);
  // A window is 1 wide.
  EXPECT_LT(report.time, 304);
  EXPECT_GT(lag, 0);
  EXPECT_LT(lag, 3);
}

TEST(Steering, KeepsEpochsWithinTheBudget) {
  constexpr std::size_t tokens = 64 * places;
  const auto peak = [&](std::size_t budget) {
    Options options = automatic();
    options.max_memory = budget;
    Terrain terrain = ring();
    terrain.least_delay = 0.1;
    Simulation sim = walk(options, terrain, tokens);
    const Report report = run_exactly(sim, terrain, 20, tokens);
    EXPECT_GT(share(report.events_without_history, report.committed_events), 0.5);
    return report.peak_history_bytes;
  };
  constexpr std::size_t budget = std::size_t{1} << 20U;
  EXPECT_GT(peak(0), 5 * budget / 4);
  EXPECT_LE(peak(budget), budget);
}

TEST(Steering, RepeatsOnTheEmulatedEngine) {
  const auto run = [] { return walk(automatic(3), moving_hot_spot()).run_until(700); };
  const Report first = run();
  const Report second = run();
  EXPECT_GT(first.moved_lps, 0U);
  EXPECT_EQ(first.moved_lps, second.moved_lps);
  EXPECT_TRUE(first.workers == second.workers);
  EXPECT_EQ(first.estimated_seconds, second.estimated_seconds);
}

TEST(Diagnosis, SeesThatEachPhaseLoadsOneWorker) {
  for (const Optimism optimism : {Optimism::plain, Optimism::automatic}) {
    Simulation sim = walk({.threads = 2,
                           .engine = Engine::emulated,
                           .partition = Partition::block,
                           .diagnose = true,
                           .optimism = optimism},
                          moving_hot_spot());
    sim.run_until(600);
    const std::vector<Diagnosis::Phase> phases = sim.diagnosis().phases;
    ASSERT_EQ(phases.size(), 16U);
    EXPECT_GT(phases[2].shares[0], 0.99);
    EXPECT_GT(phases[13].shares[1], 0.99);
    EXPECT_NEAR(phases[8].begin, 300, 40);
  }
}

}  // namespace
}  // namespace tidewarp::test
