#include <gtest/gtest.h>

#include <numeric>

#include "tidewarp/tidewarp.hpp"

// All on the emulated engine, so every count and time repeats.

namespace tidewarp::test {
namespace {

/// Keeps one token going. With the chance `remote` it goes to one of `count` LPs from `first`.
struct Juggler {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), ctx.random().exponential(1), 0); }
  void handle(Context& ctx, int token) const {
    Random& random = ctx.random();
    const auto to =
        random.uniform() < remote
            ? Address<Juggler>(LpId{first + static_cast<std::uint32_t>(random.below(count))})
            : ctx.self(*this);
    ctx.send(to, 0.1 + random.exponential(1), token);
    ctx.emit(token);
  }

  double remote = 0;
  std::uint32_t first = 0;
  std::uint32_t count = 1;
};

Options many(unsigned workers, const Emulation& costs = {}, Optimism optimism = Optimism::plain) {
  return {.threads = workers,
          .engine = Engine::emulated,
          .diagnose = true,
          .emulation = costs,
          .optimism = optimism};
}

Simulation jugglers(const Options& options, std::uint32_t lps, double remote) {
  Simulation sim(options);
  sim.add<Juggler>(lps, Juggler{remote, 0, lps});
  return sim;
}

double messages_of(const Diagnosis& diagnosis) {
  double sum = 0;
  for (const auto& row : diagnosis.traffic) sum = std::accumulate(row.begin(), row.end(), sum);
  return sum;
}

TEST(ManyWorkers, ShareFewAtomicUpdatesForAMessageAndMakeNoBatchInASteadyRun) {
  // Three for each flush to a worker would be 1.62 and 2.75.
  for (const auto& [workers, most] : {std::pair(32U, 1.62 / 4), std::pair(128U, 2.75 / 4)}) {
    for (const Optimism optimism : {Optimism::plain, Optimism::automatic}) {
      Simulation sim = jugglers(many(workers, {}, optimism), 16'384, 0.25);
      sim.run_until(40);
      const Diagnosis diagnosis = sim.diagnosis();
      EXPECT_GT(messages_of(diagnosis), 50'000);
      EXPECT_LT(static_cast<double>(diagnosis.mail.atomic_updates) / messages_of(diagnosis), most)
          << workers;
    }
  }
  Simulation sim = jugglers(many(32), 4096, 0.25);
  sim.run_until(200);
  const std::uint64_t made = sim.diagnosis().mail.allocations;
  sim.run_until(400);
  EXPECT_GE(made, 32U * 31U);
  EXPECT_EQ(sim.diagnosis().mail.allocations, made);
}

TEST(ManyWorkers, KeepTheirBatchesFromCrewToCrew) {
  Simulation sim = jugglers(many(32), 4096, 0.25);
  sim.run_until(40);
  const std::uint64_t made = sim.diagnosis().mail.allocations;
  sim.add<Juggler>(1);  // A new LP needs a new crew.
  sim.run_until(60);
  EXPECT_EQ(sim.diagnosis().mail.allocations, made);
}

TEST(ManyWorkers, AreNotHeldBackByThoseWithNarrowLimits) {
  const Report report = jugglers(many(32, {.rollback_ns = 300}), 4096, 0.25).run_until(100);
  const double ideal = 100e-9 * static_cast<double>(report.committed_events) / 32;
  EXPECT_LT(report.estimated_seconds / ideal, 1.7);  // With a sixth of the limit in a step, 1.78.
}

/// Sends to its partner once in each unit of time.
struct Feeder {
  void start(Context& ctx) const {
    if (partner) ctx.send(ctx.self(*this), 1.0, 0);
  }
  void handle(Context& ctx, int tick) const {
    if (!partner) return;
    ctx.send(partner, 1.0, tick);
    ctx.send(ctx.self(*this), 1.0, tick);
  }
  Address<Feeder> partner;
};

TEST(ManyWorkers, GetTheirBatchesBackWhenTrafficGoesOneWay) {
  Simulation sim(many(2));
  sim.add(Feeder{sim.add(Feeder{})});
  sim.run_until(50'000);
  const std::uint64_t made = sim.diagnosis().mail.allocations;
  sim.run_until(150'000);
  EXPECT_GT(messages_of(sim.diagnosis()), 149'000);
  EXPECT_EQ(sim.diagnosis().mail.allocations, made);
}

constexpr Emulation stalling{.stall_ns = 2e6, .stall_gap_ns = 2e7};

TEST(ManyWorkers, RideOutOneAnothersStallsAsFarAsTheBudgetAllows) {
  const auto run = [](const Emulation& costs, std::size_t budget) {
    Options options = many(8, costs);
    options.max_memory = budget;
    return jugglers(options, 1024, 0).run_until(4000);
  };
  const double calm = run({}, 0).estimated_seconds;
  // Each core is away for a tenth of the time, and some core for over half of it.
  EXPECT_LT(run(stalling, 0).estimated_seconds, 1.45 * calm);
  const Report tight = run(stalling, 4'000'000);
  EXPECT_GT(tight.estimated_seconds, 1.6 * calm);
  EXPECT_LT(tight.peak_history_bytes, 4'010'000U);
}

TEST(ManyWorkers, LoseLittleByTryingToWhereTheStalledWorkerThenUndoesItAll) {
  const auto seconds = [](std::size_t budget) {
    Options options = many(8, stalling);
    options.max_memory = budget;
    return jugglers(options, 1024, 0.25).run_until(2000).estimated_seconds;
  };
  EXPECT_LT(seconds(0), 1.15 * seconds(4'000'000));
}

TEST(ManyWorkers, ThatArePinnedShareASocketWithThoseTheyTalkTo) {
  const auto message_seconds = [](unsigned socket_cores, bool pinned) {
    Options options = many(8, {.socket_factor = 10, .socket_cores = socket_cores});
    options.pin_threads = pinned;
    Simulation sim(options);
    // Each worker talks only to the one that is four places on.
    for (std::uint32_t worker = 0; worker < 8; ++worker) {
      sim.add<Juggler>(256, Juggler{0.5, (worker + 4) % 8 * 256, 256});
    }
    sim.run_until(1000);
    return sim.diagnosis().seconds.at(0).messages;
  };
  const double one_socket = message_seconds(8, false);
  const double apart = message_seconds(4, false);
  EXPECT_GT(apart, 5 * one_socket);
  EXPECT_LT(message_seconds(4, true), apart / 3);
}

TEST(ManyWorkers, StartAtOnceOnALargeModelButNotOnASmallOne) {
  const auto in_use = [](std::uint32_t lps) {
    return jugglers(many(32, {}, Optimism::automatic), lps, 0.25).run_until(0.5).workers_in_use;
  };
  EXPECT_DOUBLE_EQ(in_use(32'768), 32);
  EXPECT_DOUBLE_EQ(in_use(1024), 1);
}

TEST(ManyWorkers, AreAllRunningASmallModelWithinAMillisecond) {
  Simulation sim = jugglers(many(32, {.event_ns = 60}, Optimism::automatic), 256, 0);
  const Report report = sim.run_until(400);
  // One worker would take 5.6 ms, and all of them 0.2.
  EXPECT_LT(report.estimated_seconds, 1.2e-3);
}

TEST(Emulator, ChargesEachLpItsOwnCostAndEachRecordAndNotice) {
  const auto run = [](Emulation costs, double remote, bool listens) {
    costs.jitter = 0;
    Simulation sim = jugglers(many(2, costs), 2, remote);
    if (listens) sim.on_output<int>([](int /*token*/) {});
    const Report report = sim.run_until(1000);
    return std::pair(report, sim.diagnosis());
  };
  const auto [uneven, spent] = run({.extra_ns = {-50, 9900}}, 0, false);
  EXPECT_NEAR(spent.seconds[0].events,
              50e-9 * static_cast<double>(uneven.workers[0].processed_events()), 1e-9);
  EXPECT_NEAR(spent.seconds[1].events,
              1e-5 * static_cast<double>(uneven.workers[1].processed_events()), 1e-9);

  const auto [heard, output] = run({.output_ns = 1e6}, 0, true);
  EXPECT_EQ(output.output.count, heard.committed_events);
  EXPECT_NEAR(heard.estimated_seconds, 1e-3 * static_cast<double>(heard.committed_events), 1e-3);

  const Diagnosis mail = run({.message_ns = 0, .notice_ns = 1000}, 1, false).second;
  const double paid = mail.seconds[0].messages + mail.seconds[1].messages;
  // At both ends, but several that arrive together cost little more than one.
  EXPECT_NEAR(paid, 1.6e-6 * static_cast<double>(mail.mail.notices),
              0.41e-6 * static_cast<double>(mail.mail.notices));
  EXPECT_GT(mail.mail.notices, 100U);
}

}  // namespace
}  // namespace tidewarp::test
