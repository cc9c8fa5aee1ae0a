#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <deque>
#include <fstream>
#include <vector>

#include "tests/kernel/census.hpp"
#include "tests/kernel/toys.hpp"
#include "tests/optimisms.hpp"
#include "tidewarp/undoable.hpp"

namespace tidewarp::test {
namespace {

constexpr std::size_t small_budget = std::size_t{128} << 10U;

/// Counts all that the kernel could hoard: saved states, messages and records.
struct Hoarder {
  struct Parcel {
    Counted counted;
    std::uint32_t hops_left;
  };

  void handle(Context& ctx, const Parcel& parcel) const {
    ctx.emit(parcel.counted);
    if (parcel.hops_left == 0) return;
    const Address<Hoarder> target = peers[ctx.random().below(peers.size())];
    ctx.send(target, mean_delay * ctx.random().uniform(),
             Parcel{parcel.counted, parcel.hops_left - 1},
             static_cast<Priority>(ctx.random().below(3)));
  }

  Counted counted;
  Group<Hoarder> peers{};
  Time mean_delay = 0;
};

/// LPs that pass parcels among themselves.
struct Circle {
  std::size_t lps;
  Time mean_delay;
  std::uint32_t hops;
};

struct Footprint {
  std::int64_t objects;
  std::size_t bytes;
};

Footprint footprint(const Options& options, std::initializer_list<Circle> circles,
                    std::uint32_t scale) {
  Census census;
  Simulation sim(options);
  std::uint64_t events = 0;
  for (const Circle& circle : circles) {
    const auto peers = sim.add<Hoarder>(circle.lps, Hoarder{Counted(&census)});
    for (const auto lp : peers) {
      sim[lp].peers = peers;
      sim[lp].mean_delay = circle.mean_delay;
      sim.inject(lp, 1.0, Hoarder::Parcel{Counted(&census), circle.hops * scale - 1});
      events += std::uint64_t{circle.hops} * scale;
    }
  }
  std::uint64_t records = 0;
  sim.on_output<Counted>([&](const Counted&) { ++records; });
  const Report report = sim.run();
  EXPECT_EQ(report.committed_events, events);
  EXPECT_EQ(records, events);
  return {census.peak(), report.peak_history_bytes};
}

/// Memory that grew with the run would be ten times as much. Both runs are long enough to fill the
/// budget.
void expect_flat(const Options& options, std::initializer_list<Circle> circles) {
  const Footprint brief = footprint(options, circles, 1);
  const Footprint lengthy = footprint(options, circles, 10);
  EXPECT_LE(lengthy.objects, 3 * brief.objects);
  EXPECT_LE(lengthy.bytes, 3 * brief.bytes);
}

Options budgeted(unsigned workers, std::size_t budget = small_budget) {
  return {.threads = workers,
          .engine = Engine::emulated,
          .partition = Partition::block,
          .max_memory = budget,
          .optimism = Optimism::plain};
}

TEST(Memory, IsFlatOverARunTenTimesAsLong) {
  expect_flat({.threads = 1}, {{64, 1.0, 200}});
  expect_flat(budgeted(4), {{64, 1.0, 200}});
}

TEST(Memory, IsFlatWithTheDefaultBudgetToo) { expect_flat(budgeted(4, 0), {{64, 1.0, 600}}); }

TEST(Memory, IsFlatWhenOneWorkerIsMuchFasterThanTheOther) {
  // The second worker's time runs a thousand times as fast, and no message ever holds it back.
  expect_flat(budgeted(2), {{4, 0.001, 3000}, {4, 1.0, 3000}});
}

TEST(Memory, IsFlatWithinOneLongCascade) {
  expect_flat({.threads = 1}, {{8, 0.0, 1000}});
  expect_flat(budgeted(2), {{8, 0.0, 1000}});
}

TEST(Memory, StaysNearABudgetThatWouldOtherwiseBeExceeded) {
  // A long latency keeps GVT far behind.
  const auto peak = [](std::size_t budget) {
    Options options = budgeted(2, budget);
    options.emulation.latency_ns = 2e6;
    return footprint(options, {{256, 1.0, 100}, {256, 1.0, 100}}, 1).bytes;
  };
  const std::size_t budget = peak(0) / 8;
  EXPECT_GT(budget, 0U);
  EXPECT_LE(peak(budget), 2 * budget);
}

/// A hopper whose queue gains an entry in each event, and never loses one.
template <class Queue>
struct Backlog {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, Hop{}); }
  void handle(Context& ctx, const Hop& hop) {
    queue.emplace_back(census);
    const Time delay = ctx.random().exponential(1.0);
    ctx.send(ctx.random().bernoulli(0.01) ? other : ctx.self(*this), delay, hop);
  }

  Census* census = nullptr;
  Address<Backlog> other{};
  Queue queue{};
};

/// Entries copied for each entry added, by two LPs whose queues grow to about 100,000.
template <class Queue>
double copies_per_entry() {
  Census census;
  Simulation sim({.threads = 2, .engine = Engine::emulated, .optimism = Optimism::plain});
  const auto lps = sim.add<Backlog<Queue>>(2, Backlog<Queue>{&census});
  sim[lps[0]].other = lps[1];
  sim[lps[1]].other = lps[0];
  const Report report = sim.run_until(100'000);
  EXPECT_GT(report.rollbacks(), 100U);
  EXPECT_GT(sim[lps[0]].queue.size(), 90'000U);
  return static_cast<double>(census.copies()) / static_cast<double>(report.committed_events);
}

// A copy for each event would come to 50,000 for each entry.

TEST(LongQueue, InAnUndoableContainerIsHardlyCopiedAtAll) {
  EXPECT_LT(copies_per_entry<UndoableDeque<Counted>>(), 3.0);
}

TEST(LongQueue, InAStandardContainerIsNotCopiedForEachEvent) {
  EXPECT_LT(copies_per_entry<std::deque<Counted>>(), 1000.0);
}

/// A hopper with `Bytes` of state.
template <std::size_t Bytes>
struct Ballasted {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, Hop{}); }
  void handle(Context& ctx, const Hop& hop) const {
    const Address<Ballasted> target(static_cast<LpId>(ctx.random().below(8)));
    ctx.send(target, ctx.random().exponential(1.0), hop);
  }

  std::array<char, Bytes> ballast{};
};

template <std::size_t Bytes>
std::uint64_t coasted_events() {
  Simulation sim({.threads = 2, .engine = Engine::emulated, .optimism = Optimism::plain});
  sim.add<Ballasted<Bytes>>(8);
  const Report report = sim.run_until(200);
  EXPECT_GT(report.rollbacks(), 50U);
  return report.coasted_events;
}

TEST(StateSaving, CopiesASmallStateForEachEventAndALargeOneNowAndThen) {
  EXPECT_EQ(coasted_events<256>(), 0U);
  EXPECT_GT(coasted_events<65'536>(), 0U);
}

/// The bytes of this process that are in memory.
std::int64_t resident_bytes() {
  std::int64_t mapped = 0;
  std::int64_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  EXPECT_GT(resident, 0);
  return resident * sysconf(_SC_PAGESIZE);
}

/// Passes a count around its group, with a priority that makes causal paths.
struct Courier {
  void handle(Context& ctx, const int& hops_left) const {
    ctx.emit(hops_left);
    if (hops_left == 0) return;
    const Address<Courier> target = peers[ctx.random().below(peers.size())];
    ctx.send(target, delay, hops_left - 1, static_cast<Priority>(ctx.random().below(3)));
  }

  Group<Courier> peers;
  Time delay = 0;
};

/// How much the process grows from the first tenth of a million events to their end, on two real
/// threads with a group of LPs each. It sees what the kernel's own accounts would leave out.
std::int64_t growth_on_threads(Optimism optimism, Time first_delay, Time second_delay) {
  constexpr int hops = 62'500;
  Simulation sim({.threads = 2, .partition = Partition::block, .optimism = optimism});
  for (const Time delay : {first_delay, second_delay}) {
    const auto peers = sim.add<Courier>(8);
    for (const auto lp : peers) {
      sim[lp] = {peers, delay};
      sim.inject(lp, 1.0, hops - 1);
    }
  }
  std::vector<std::int64_t> tenths;
  sim.on_output<int>([&, records = 0](int) mutable {
    if (++records % 100'000 == 0) tenths.push_back(resident_bytes());
  });
  sim.run();
  EXPECT_EQ(tenths.size(), 10U);
  return std::ranges::max(tenths) - tenths.at(0);
}

// Keeping as little as 8 bytes for each event would exceed it.
constexpr std::int64_t slight_growth = 7'000'000;

TEST(Memory, OfTheProcessIsFlatWhenOneThreadIsMuchFasterThanTheOther) {
  for (const Optimism optimism : optimisms) {
    EXPECT_LT(growth_on_threads(optimism, 0.001, 1.0), slight_growth);
  }
}

TEST(Memory, OfTheProcessIsFlatWithinOneLongCascadeOnThreads) {
  for (const Optimism optimism : optimisms) {
    EXPECT_LT(growth_on_threads(optimism, 0.0, 0.0), slight_growth);
  }
}

}  // namespace
}  // namespace tidewarp::test
