#include "tests/kernel/threads/each_engine.hpp"

namespace tidewarp::test {
namespace {

std::string variant_label(const testing::TestParamInfo<Variant>& info) {
  if (info.param.engine == Engine::sequential) return "sequential";
  return std::string(info.param.engine == Engine::optimistic ? "optimistic" : "emulated") +
         (info.param.optimism == Optimism::plain ? "_plain" : "");
}

/// Runs to the end, and gives all that was said, in order.
std::string transcript(Simulation& sim) {
  std::string said;
  sim.on_output<std::string>([&](const std::string& text) { said += text; });
  sim.run();
  return said;
}

Act tell(Address<Puppet> to, Time delay, const Act& act, Priority priority = {}) {
  return [=](Context& ctx, Puppet&) { ctx.send(to, delay, act, priority); };
}

TEST_P(EachEngine, AChildWithABetterPriorityRunsRightAfterItsParent) {
  const auto lps = sim_.add<Puppet>(4);
  const Act a = [=](Context& ctx, Puppet& self) {
    say("A")(ctx, self);
    ctx.send(lps[3], 0.0, say("D"), Priority{4});
    ctx.send(lps[1], 0.0, say("C"), Priority{1});
  };
  sim_.inject(lps[1], 1.0, say("B"), Priority{3});
  sim_.inject(lps[0], 1.0, a, Priority{2});
  EXPECT_EQ(transcript(sim_), "ACBD");
}

TEST_P(EachEngine, TiesGoByGenerationThenSenderThenSendCount) {
  const auto lps = sim_.add<Puppet>(3);
  sim_.inject(lps[0], 5.0, say("host "));
  sim_.inject(lps[2], 1.0, tell(lps[0], 4.0, say("2a ")));
  sim_.inject(lps[2], 2.0, tell(lps[1], 3.0, say("2b ")));
  sim_.inject(lps[1], 3.0, tell(lps[2], 2.0, say("1 ")));
  sim_.inject(lps[0], 4.0, tell(lps[0], 1.0, tell(lps[1], 0.0, say("child"))));
  EXPECT_EQ(transcript(sim_), "1 2a 2b host child");
}

TEST_P(EachEngine, ADelayLostToRoundingCountsAsZero) {
  const auto lps = sim_.add<Puppet>(2);
  sim_.inject(lps[0], 1e9, tell(lps[1], 1e-9, say("child")));
  sim_.inject(lps[1], 1e9, say("uncle "));
  EXPECT_EQ(transcript(sim_), "uncle child");
}

TEST_P(EachEngine, ACancelledTimerNeverFiresAndIsNotPending) {
  const auto lp = sim_.add(Puppet{});
  sim_.inject(lp, 1.0, Act([](Context& ctx, Puppet& self) {
                self.timer = ctx.schedule(self, 9.0, say("late"));
              }));
  sim_.inject(lp, 2.0, Act([](Context& ctx, Puppet& self) { ctx.cancel(self.timer); }));
  sim_.run_until(2.0);
  EXPECT_EQ(sim_[lp].timer.time(), 10.0);
  EXPECT_EQ(sim_.run_until(3.0).stop_reason, StopReason::drained);
  EXPECT_EQ(sim_.next_time(), never);
  EXPECT_EQ(sim_[lp].timer.time(), never);
  EXPECT_EQ(sim_[lp].log, "");
}

TEST_P(EachEngine, ARescheduledTimerFiresOnceAtItsLastTime) {
  const auto lp = sim_.add(Puppet{});
  sim_.inject(lp, 0.0, repeat(50, 1.0, [](Context& ctx, Puppet& self) {
                ctx.reschedule(self, self.timer, 2.5, say("late"));
              }));
  EXPECT_EQ(transcript(sim_), "late");
  EXPECT_EQ(sim_.now(), 51.5);
}

TEST_P(EachEngine, AStopLeavesEveryLpInItsStateAtThatEvent) {
  const auto lps = sim_.add<Puppet>(4);
  // The stop falls within the instant 300: after the ticks of LPs 0 and 1, and before the others.
  for (const auto lp : lps) sim_.inject(lp, 1.0, repeat(1000, 1.0, say(".")));
  sim_.inject(lps[1], 299.5, tell(lps[3], 0.5, [](Context& ctx, Puppet& self) {
                ctx.stop();
                self.log += "!";
              }));
  const Report report = sim_.run();
  EXPECT_EQ(report.stop_reason, StopReason::stopped);
  EXPECT_EQ(report.time, 300.0);
  EXPECT_EQ(sim_[lps[0]].log.size(), 300U);
  EXPECT_EQ(sim_[lps[1]].log.size(), 300U);
  EXPECT_EQ(sim_[lps[2]].log.size(), 299U);
  EXPECT_EQ(sim_[lps[3]].log, std::string(299, '.') + "!");
  EXPECT_EQ(sim_.run().committed_events, 4002U);
}

}  // namespace

INSTANTIATE_TEST_SUITE_P(, EachEngine,
                         testing::Values(Variant{Engine::sequential, Optimism::plain},
                                         Variant{Engine::optimistic, Optimism::plain},
                                         Variant{Engine::optimistic, Optimism::automatic},
                                         Variant{Engine::emulated, Optimism::plain},
                                         Variant{Engine::emulated, Optimism::automatic}),
                         variant_label);

}  // namespace tidewarp::test
