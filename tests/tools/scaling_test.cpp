#include "tidewarp/scaling.hpp"

#include <gtest/gtest.h>
#include <sched.h>

#include <thread>

#include "tidewarp/calibration.hpp"
#include "tools/app/report/calibrator.hpp"
#include "tools/app/report/machine_probe.hpp"
#include "tools/app/report/run_page.hpp"

namespace tidewarp {
namespace {

/// Passes a token to `next` every unit of time, if it starts with one.
struct Relay {
  Address<Relay> next;
  bool has_token = false;

  void start(Context& ctx) const {
    if (has_token) ctx.send(ctx.self(*this), 0.5, 0);
  }
  void handle(Context& ctx, int token) const { ctx.send(next, 1.0, token); }
};

/// Eight LPs in rings of `length`, with one token in each ring, for 100 units of time.
Experiment rings_of(std::size_t length) {
  return [length](const Options& options, const Inspector& inspect) {
    Simulation sim(options);
    const auto all = sim.add<Relay>(8);
    for (std::size_t i = 0; i < all.size(); ++i) {
      sim[all[i]] = {all[i / length * length + (i + 1) % length], i % length == 0};
    }
    sim.run_until(100);
    inspect(sim);
  };
}

std::vector<double> bounds_of(const Scaling& scaling) {
  std::vector<double> bounds;
  bounds.reserve(scaling.points.size());
  for (const Scaling::Point& point : scaling.points) bounds.push_back(point.speedup_bound);
  return bounds;
}

TEST(Scaling, AChainIsAllCriticalPathAndGainsNothing) {
  const Scaling scaling = estimate_scaling(rings_of(8), {}, {2, 8});
  EXPECT_EQ(scaling.committed_events, 100U);
  EXPECT_EQ(scaling.critical_path_events, 100U);
  EXPECT_EQ(bounds_of(scaling), (std::vector<double>{1, 1}));
}

TEST(Scaling, IndependentLpsGainUpToTheirNumber) {
  const Scaling scaling = estimate_scaling(rings_of(1), {}, {2, 4, 8, 16});
  EXPECT_EQ(scaling.committed_events, 800U);
  EXPECT_EQ(scaling.critical_path_events, 100U);
  EXPECT_EQ(bounds_of(scaling), (std::vector<double>{2, 4, 8, 8}));
  if (scaling.withheld) GTEST_SKIP() << "the machine is busy";
  EXPECT_EQ(scaling.points.at(3).emulated.engine, Engine::emulated);
  EXPECT_EQ(scaling.points.at(3).emulated.committed_events, 800U);
}

TEST(Scaling, TheBoundFollowsTheUsersPartition) {
  Options lopsided;
  lopsided.partition_map = [](LpId lp, unsigned /*workers*/) { return index(lp) < 5 ? 0U : 1U; };
  EXPECT_DOUBLE_EQ(estimate_scaling(rings_of(1), lopsided, {2}).points.at(0).speedup_bound,
                   8.0 / 5);
}

TEST(Scaling, SimulationsThatRunInTurnAddUp) {
  const auto both = [](const Options& options, const Inspector& inspect) {
    rings_of(8)(options, inspect);
    rings_of(1)(options, inspect);
  };
  const Scaling scaling = estimate_scaling(both, {}, {2});
  EXPECT_EQ(scaling.critical_path_events, 200U);
  EXPECT_DOUBLE_EQ(scaling.points.at(0).speedup_bound, 900.0 / (100 + 400));
}

TEST(Scaling, AnInterruptionKeepsThePointsBeforeIt) {
  const auto until_four = [](const Options& options, const Inspector& inspect) {
    if (options.threads != 4) return rings_of(1)(options, inspect);
    Simulation sim(options);
    sim.add(Relay{{}, true});
    sim.interrupt();
    sim.run_until(100);
    inspect(sim);
  };
  const Scaling scaling = estimate_scaling(until_four, {}, {2, 4, 8});
  if (scaling.withheld) GTEST_SKIP() << "the machine is busy";
  EXPECT_EQ(bounds_of(scaling), std::vector<double>{2});
}

Report optimistic_report(std::uint64_t committed, std::uint64_t rolled_back) {
  Report report;
  report.engine = Engine::optimistic;
  report.committed_events = committed;
  report.rolled_back_events = rolled_back;
  return report;
}

TEST(Calibration, DividesEachKindOfTimeByItsCount) {
  Diagnosis diagnosis;
  diagnosis.seconds.assign(2, {.events = 0.25,
                               .saving = 0.125,
                               .rollback = 0.01,
                               .messages = 0.03,
                               .gvt = 0.125,
                               .idle = 7});
  diagnosis.traffic = {{0, 400'000}, {600'000, 0}};
  const Emulation costs = calibrate(optimistic_report(1'900'000, 100'000), diagnosis);
  EXPECT_DOUBLE_EQ(costs.event_ns, 500);
  EXPECT_DOUBLE_EQ(costs.rollback_ns, 200);
  EXPECT_DOUBLE_EQ(costs.message_ns, 30);
}

TEST(Calibration, TellsTheWaysOfRunningAndOutputAndNoticesApart) {
  Diagnosis diagnosis{.alone{100'000, 0.01},
                      .in_windows{400'000, 0.02},
                      .output{1000, 1e-4},
                      .mail{.notices = 5000}};
  diagnosis.seconds.assign(1, {.events = 0.13, .messages = 0.0034, .gvt = 0.0501});
  diagnosis.traffic = {{0, 10'000}};
  const Emulation costs = calibrate(optimistic_report(1'000'000, 0), diagnosis);
  EXPECT_NEAR(costs.bare_event_ns, 100, 1e-6);
  EXPECT_NEAR(costs.window_event_ns, 50, 1e-6);
  EXPECT_NEAR(costs.event_ns, 300, 1e-6);
  EXPECT_NEAR(costs.output_ns, 100, 1e-6);
  EXPECT_NEAR(costs.notice_ns, 300, 1e-6);
}

TEST(Calibration, LeavesTheStepsThatTheEmulatorChargesOutOfTheEvents) {
  Diagnosis diagnosis;
  diagnosis.seconds.assign(2, {.events = 0.05, .gvt = 0.004});
  Report report = optimistic_report(1'000'000, 0);
  report.gvt_rounds = 10'000;
  report.workers_in_use = 2;
  const Emulation costs = calibrate(report, diagnosis);
  EXPECT_NEAR(1e6 * costs.event_ns + 2e4 * costs.step_ns, 0.108e9, 1);
}

TEST(Calibration, FindsWhichLpsAreCostly) {
  struct Sleeper {
    void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, 0); }
    void handle(Context& ctx, int /*tick*/) const {
      if (sleeps) std::this_thread::sleep_for(std::chrono::milliseconds(1));
      start(ctx);
    }
    bool sleeps;
  };
  Simulation sim({.threads = 1, .diagnose = true});
  for (const bool sleeps : {false, true}) sim.add(Sleeper{sleeps});
  sim.run_until(50);
  const std::vector<float> extra = sim.diagnosis().extra_ns;
  EXPECT_GT(extra.at(1), 3e5);
  EXPECT_FLOAT_EQ(extra.at(0), -extra.at(1));
}

TEST(Calibration, IsRepeatedWhenItWasDisturbedAndGivesMedians) {
  int calls = 0;
  const auto found = pages::settled([&]() -> std::optional<pages::Calibration> {
    if (++calls % 2 == 1) return std::nullopt;
    return pages::Calibration{{.event_ns = 100.0 - calls}, calls / 100.0, calls / 50.0};
  });
  const pages::Calibration medians = found.value_or(pages::Calibration{});
  EXPECT_EQ(calls, 14);
  EXPECT_DOUBLE_EQ(medians.costs.event_ns, 92);
  EXPECT_DOUBLE_EQ(medians.sequential_seconds, 0.08);
  EXPECT_DOUBLE_EQ(medians.two_thread_seconds, 0.16);
}

TEST(Scaling, IsWithheldButForItsBoundsWhileAnotherThreadKeepsTakingTheCore) {
  if (pages::seconds_preempted() == 0)
    GTEST_SKIP() << "this system does not count waits for a core";
  Scaling scaling;
  std::thread([&] {
    cpu_set_t one{};
    CPU_SET(sched_getcpu(), &one);
    ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
    const std::jthread rival([](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
      }
    });
    const auto slow_rings = [](const Options& options, const Inspector& inspect) {
      const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(30);
      while (std::chrono::steady_clock::now() < end) {
      }
      rings_of(1)(options, inspect);
    };
    scaling = estimate_scaling(slow_rings, {}, {2, 32});
  }).join();
  EXPECT_TRUE(scaling.withheld);
  EXPECT_EQ(bounds_of(scaling), (std::vector<double>{2, 8}));
  EXPECT_EQ(scaling.points.at(1).estimated_speedup, 0);
  EXPECT_NE(pages::findings({}, scaling).back().find("withheld"), std::string::npos);
}

TEST(Calibration, KeepsTheDefaultForWhatTheRunDidNotMeet) {
  Diagnosis diagnosis;
  diagnosis.seconds.assign(1, {.events = 1, .messages = 1});
  const Emulation costs = calibrate(optimistic_report(1000, 0), diagnosis);
  EXPECT_EQ(costs.rollback_ns, Emulation{}.rollback_ns);
  EXPECT_EQ(costs.message_ns, Emulation{}.message_ns);
}

TEST(Calibration, RefusesARunThatMeasuredNothing) {
  EXPECT_THROW((void)calibrate(optimistic_report(1000, 0), {}), std::invalid_argument);
  EXPECT_THROW((void)calibrate({}, {.seconds = {{.events = 1}}}), std::invalid_argument);
}

}  // namespace
}  // namespace tidewarp
