#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/kernel/toys.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {
namespace {

Options emulating(unsigned workers, bool diagnose = false) {
  return {.threads = workers,
          .engine = Engine::emulated,
          .diagnose = diagnose,
          .optimism = Optimism::plain};
}

Simulation hopped(const Options& options) {
  Simulation sim(options);
  add_hoppers(sim, 64);
  sim.run_until(100);
  sim.run_until(200);
  return sim;
}

void expect_same_counts(Statistics found, const Statistics& wanted) {
  // The order of addition rounds it differently.
  EXPECT_NEAR(found.rolled_back_time, wanted.rolled_back_time, 1e-4 * wanted.rolled_back_time);
  found.rolled_back_time = wanted.rolled_back_time;
  EXPECT_TRUE(found == wanted);
}

TEST(Statistics, OfTheLpsAddUpToTheirWorkersAndThoseToTheRun) {
  const Simulation sim = hopped(emulating(4));
  const Report report = sim.report();
  ASSERT_EQ(report.workers.size(), 4U);
  std::vector<Statistics> by_worker(4);
  for (std::uint32_t lp = 0; lp < sim.size(); ++lp) {
    by_worker[sim.worker_of(LpId{lp})] += sim.statistics(LpId{lp});
  }
  Statistics total;
  for (std::size_t worker = 0; worker < 4; ++worker) {
    expect_same_counts(by_worker[worker], report.workers[worker]);
    total += report.workers[worker];
  }
  expect_same_counts(total, report);
  EXPECT_GT(report.primary_rollbacks, 0U);
  EXPECT_GT(report.secondary_rollbacks, 0U);
  EXPECT_GE(report.anti_messages, report.secondary_rollbacks);
  EXPECT_GE(report.rolled_back_events, report.rollbacks());
  EXPECT_GT(report.rolled_back_time, 0.0);
  EXPECT_GT(report.gvt_rounds, 0U);
}

TEST(Statistics, AccountForEveryCallOfAHandler) {
  for (const unsigned interval : {1U, 8U}) {
    Options options = emulating(4);
    options.checkpoint_interval = interval;
    Simulation sim(options);
    const auto lps = sim.add<Puppet>(16);
    std::uint64_t calls = 0;
    Act hop = [&](Context& ctx, Puppet&) {
      ++calls;
      const Address<Puppet> target = lps[ctx.random().below(lps.size())];
      ctx.send(target, ctx.random().uniform(), hop);
    };
    for (const auto lp : lps) sim.inject(lp, 0.0, hop);
    const Report report = sim.run_until(100);
    EXPECT_GT(report.rolled_back_events, 0U);
    EXPECT_EQ(report.processed_events() + report.coasted_events, calls);
    EXPECT_EQ(report.coasted_events > 0, interval > 1);
  }
}

/// LP 0 sends LP 1 a straggler, after LP 1 has sent ten messages to LP 2 and LP 2 has run them.
void expect_counts_of_one_straggler(unsigned workers) {
  Simulation sim(
      {.threads = workers,
       .engine = Engine::emulated,
       .partition_map =
           [](LpId lp, unsigned count) { return std::min(static_cast<unsigned>(lp), count - 1); },
       .checkpoint_interval = 1,
       .emulation = {.latency_ns = 1e6, .jitter = 0},
       .optimism = Optimism::plain});
  const auto lps = sim.add<Puppet>(3);
  sim.inject(lps[0], 0.5, Act([=](Context& ctx, Puppet&) { ctx.send(lps[1], 3.0, say("")); }));
  sim.inject(lps[1], 1.0,
             repeat(10, 1.0, [=](Context& ctx, Puppet&) { ctx.send(lps[2], 0.25, say("")); }));
  sim.run();
  // LP 1 goes back from 10 to 3.5, and so LP 2 from 10.25 to 4.25.
  expect_same_counts(sim.statistics(LpId{1}), {.committed_events = 11,
                                               .rolled_back_events = 7,
                                               .primary_rollbacks = 1,
                                               .anti_messages = 7,
                                               .rolled_back_time = 6.5});
  expect_same_counts(sim.statistics(LpId{2}), {.committed_events = 10,
                                               .rolled_back_events = 7,
                                               .secondary_rollbacks = 1,
                                               .rolled_back_time = 6});
}

TEST(Statistics, OfOneStragglerFollowTheirDefinitions) {
  expect_counts_of_one_straggler(2);  // The anti-messages stay within a worker.
  expect_counts_of_one_straggler(3);
}

TEST(Statistics, RatiosFollowTheirDefinitions) {
  const Statistics counts{.committed_events = 30,
                          .rolled_back_events = 10,
                          .primary_rollbacks = 3,
                          .secondary_rollbacks = 1,
                          .rolled_back_time = 2};
  EXPECT_EQ(counts.efficiency(), 0.75);
  EXPECT_EQ(counts.mean_rollback_distance(), 2.5);
  EXPECT_EQ(counts.mean_rollback_time(), 0.5);
  EXPECT_EQ(Statistics{}.efficiency(), 1.0);
  EXPECT_EQ(Statistics{}.mean_rollback_distance(), 0.0);
}

TEST(Statistics, OfASequentialRunShowNoTimeWarp) {
  const Report report = hopped({.threads = 1}).report();
  EXPECT_EQ(report.engine, Engine::sequential);
  expect_same_counts(report, {.committed_events = hopped(emulating(3)).report().committed_events});
  EXPECT_EQ(report.gvt_rounds + report.peak_history_bytes, 0U);
  EXPECT_EQ(report.estimated_seconds, 0.0);
}

/// The anti-messages of a run in which no straggler changes what its receiver sends.
std::uint64_t anti_messages_of_a_relay(Cancellation cancellation) {
  Simulation sim({.threads = 3,
                  .engine = Engine::emulated,
                  .partition = Partition::round_robin,
                  .cancellation = cancellation,
                  .emulation = {.latency_ns = 5000},
                  .optimism = Optimism::plain});
  struct Relay {
    void handle(Context& ctx, const int& ticks) const {
      if (ticks == 0) return;
      ctx.send(next, 0.1, 0);
      ctx.send(ctx.self(*this), 1.0, ticks - 1);
    }
    Address<Relay> next;
  };
  const auto lps = sim.add<Relay>(3);
  for (std::size_t i = 0; i < 3; ++i) {
    sim[lps[i]].next = lps[(i + 1) % 3];
    sim.inject(lps[i], 0.0, 2000);
  }
  const Report report = sim.run();
  EXPECT_GT(report.rolled_back_events, 100U);
  return report.anti_messages;
}

TEST(LazyCancellation, KeepsTheMessagesThatAreSentAgain) {
  EXPECT_LT(10 * anti_messages_of_a_relay(Cancellation::lazy),
            anti_messages_of_a_relay(Cancellation::aggressive));
}

TEST(Emulation, RepeatsToTheLastRollbackAndItsSeedChangesOnlyTheSchedule) {
  const Simulation first = hopped(emulating(7));
  const Report again = hopped(emulating(7)).report();
  EXPECT_TRUE(first.report().workers == again.workers);
  EXPECT_EQ(first.report().gvt_rounds, again.gvt_rounds);
  EXPECT_EQ(first.report().estimated_seconds, again.estimated_seconds);

  Options reseeded = emulating(7);
  reseeded.emulation.seed = 2;
  const Simulation other = hopped(reseeded);
  EXPECT_FALSE(other.report().workers == again.workers);
  EXPECT_EQ(other.digest(), first.digest());
}

TEST(Emulation, GivesTheSequentialResultOnTheMostWorkers) {
  for (const unsigned workers : {128U, max_threads}) {
    Simulation sim(emulating(workers));
    const auto hoppers = add_hoppers(sim, 2 * std::size_t{workers});
    EXPECT_GT(sim.run_until(4).rolled_back_events, 0U);
    EXPECT_EQ(hashes(sim, hoppers), sequential_hashes(hoppers.size(), 4));
  }
}

TEST(Emulation, RepeatsWithStatesThatAreCostlyToSave) {
  const auto run = [] {
    Simulation sim({.threads = 4,
                    .engine = Engine::emulated,
                    .max_memory = 1'000'000,
                    .optimism = Optimism::plain});
    const auto lps = sim.add<Puppet>(8, Puppet{.log = std::string(20'000, '.')});
    for (const auto lp : lps) {
      sim.inject(lp, 0.0, repeat(300, 1.0, [lps](Context& ctx, Puppet&) {
                   ctx.send(lps[ctx.random().below(lps.size())], 0.5, say("x"));
                 }));
    }
    Statistics counts = sim.run();
    counts.coasted_events = 0;  // It alone follows the measured cost of a copy.
    return counts;
  };
  const Statistics first = run();
  EXPECT_GT(first.rolled_back_events, 0U);
  EXPECT_TRUE(first == run());
}

/// Eight LPs that never meet, with 500 events each.
Simulation independent_lps(const Options& options) {
  Simulation sim(options);
  for (const auto lp : sim.add<Puppet>(8)) sim.inject(lp, 0.0, repeat(500, 1.0, say("")));
  sim.run();
  return sim;
}

TEST(Emulation, EstimatesThatIndependentLpsScale) {
  const auto estimate = [](unsigned workers) {
    Options options = emulating(workers);
    options.emulation.event_ns = 10'000;
    return independent_lps(options).report().estimated_seconds;
  };
  const double work = 4000 * 10e-6;
  EXPECT_GE(estimate(8), work / 8);
  EXPECT_LT(estimate(8), work / 4);
  EXPECT_GE(estimate(2), work / 2);
}

TEST(Digest, DependsOnTheSeedAndOnEveryEvent) {
  Simulation sim = hopped({.threads = 1});
  const std::uint64_t digest = sim.digest();
  EXPECT_NE(hopped({.threads = 1, .seed = 2}).digest(), digest);
  sim.run_until(std::nextafter(sim.next_time(), never));
  EXPECT_NE(sim.digest(), digest);
}

TEST(Diagnosis, AgreesWithTheReport) {
  const Simulation sim = hopped(emulating(4, true));
  const Report report = sim.report();
  const Diagnosis found = sim.diagnosis();

  std::uint64_t rollbacks = 0;
  std::uint64_t fewest_undone = 0;
  for (std::size_t k = 0; k < found.rollback_distances.size(); ++k) {
    rollbacks += found.rollback_distances[k];
    fewest_undone += found.rollback_distances[k] << k;
  }
  EXPECT_EQ(rollbacks, report.rollbacks());
  EXPECT_LE(fewest_undone, report.rolled_back_events);
  EXPECT_GT(2 * fewest_undone, report.rolled_back_events);

  std::vector<std::uint64_t> undone(sim.size());
  for (const Diagnosis::Cause& cause : found.causes)
    undone[index(cause.lp)] += cause.rolled_back_events;
  for (std::uint32_t lp = 0; lp < sim.size(); ++lp) {
    EXPECT_EQ(undone[lp], sim.statistics(LpId{lp}).rolled_back_events);
  }
  EXPECT_TRUE(
      std::ranges::is_sorted(found.causes, std::greater{}, &Diagnosis::Cause::rolled_back_events));

  ASSERT_FALSE(found.timeline.empty());
  EXPECT_LE(found.timeline.size(), 512U);
  EXPECT_TRUE(std::ranges::is_sorted(found.timeline, {}, &Diagnosis::Sample::gvt));
  EXPECT_TRUE(std::ranges::is_sorted(found.timeline, {}, &Diagnosis::Sample::seconds));
  EXPECT_GT(found.timeline.back().gvt, 150.0);
  EXPECT_LE(found.timeline.back().gvt, 200.0);
  EXPECT_EQ(found.timeline.back().leads.size(), 4U);

  ASSERT_EQ(found.seconds.size(), 4U);
  for (const Diagnosis::Seconds& s : found.seconds) {
    EXPECT_NEAR(s.events + s.saving + s.rollback + s.messages + s.gvt + s.idle,
                report.estimated_seconds, 0.05 * report.estimated_seconds);
  }
}

TEST(Diagnosis, BlamesTheSenderAndCountsTheTraffic) {
  Options options = emulating(3, true);
  options.partition = Partition::round_robin;
  options.emulation.latency_ns = 5000;
  Simulation sim(options);
  const auto lps = sim.add<Puppet>(3);
  sim.inject(lps[2], 0.0,
             repeat(500, 1.0, [=](Context& ctx, Puppet&) { ctx.send(lps[1], 0.1, say("")); }));
  sim.inject(lps[1], 0.5, repeat(500, 1.0, say("")));
  sim.run();
  const Diagnosis found = sim.diagnosis();
  ASSERT_FALSE(found.causes.empty());
  EXPECT_EQ(found.causes[0].lp, LpId{1});
  EXPECT_EQ(found.causes[0].sender, LpId{2});
  const std::vector<std::vector<std::uint64_t>> traffic{{0, 0, 0}, {0, 0, 0}, {0, 500, 0}};
  EXPECT_EQ(found.traffic, traffic);
}

TEST(Diagnosis, DoesNotChangeAnEmulatedSchedule) {
  EXPECT_TRUE(hopped(emulating(4, true)).report().workers == hopped(emulating(4)).report().workers);
}

TEST(CriticalPath, OfAChainIsEveryEvent) {
  Simulation sim({.threads = 1, .diagnose = true});
  const auto lps = sim.add<Puppet>(8);
  Act pass = [&](Context& ctx, Puppet&) { ctx.send(lps[(index(ctx.id()) + 1) % 8], 1.0, pass); };
  sim.inject(lps[0], 0.0, pass);
  sim.run_until(400);
  sim.run_until(1000);
  EXPECT_EQ(sim.diagnosis().critical_path_events, 1000U);
  EXPECT_EQ(sim.speedup_bound(8), 1.0);
}

TEST(CriticalPath, OfIndependentLpsIsOneLpsEvents) {
  const Simulation sim = independent_lps({.threads = 1, .diagnose = true});
  EXPECT_EQ(sim.diagnosis().critical_path_events, 500U);
  EXPECT_EQ(sim.speedup_bound(2), 2.0);
  EXPECT_DOUBLE_EQ(sim.speedup_bound(3), 8.0 / 3);
  EXPECT_EQ(sim.speedup_bound(128), 8.0);
}

TEST(CriticalPath, OfAForkAndJoinPassesThroughTheJoiningLp) {
  Simulation sim({.threads = 1, .diagnose = true});
  const auto lps = sim.add<Puppet>(6);
  const Act answer = [=](Context& ctx, Puppet&) { ctx.send(lps[0], 1.0, say("")); };
  sim.inject(lps[0], 0.0, Act([=](Context& ctx, Puppet&) {
               for (std::size_t i = 1; i < 6; ++i) ctx.send(lps[i], 1.0, answer);
             }));
  sim.run();
  EXPECT_EQ(sim.diagnosis().critical_path_events, 1U + 1U + 5U);
}

TEST(CriticalPath, NeedsADiagnosedSequentialRun) {
  const Simulation sim = independent_lps({.threads = 1});
  EXPECT_TRUE(refuses<std::logic_error>([&] { (void)sim.speedup_bound(2); }, {"diagnose"}));
}

}  // namespace
}  // namespace tidewarp::test
