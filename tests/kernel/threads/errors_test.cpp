#include <atomic>
#include <chrono>
#include <cmath>
#include <stdexcept>
#include <thread>

#include "tests/kernel/threads/each_engine.hpp"

namespace tidewarp::test {
namespace {

/// Has `lp` do `act` one unit of time from now, and runs.
std::function<void()> running(Simulation& sim, Address<Puppet> lp, const Act& act) {
  return [&sim, lp, act] {
    sim.inject(lp, sim.now() + 1.0, act);
    sim.run();
  };
}

Act sending(Address<Puppet> to, Time delay) {
  return [=](Context& ctx, Puppet&) { ctx.send(to, delay, say("sent")); };
}

TEST_P(EachEngine, ABadSendIsAnErrorThatNamesTheLpTheTimeAndTheCause) {
  const auto lp = sim_.add<Puppet>(2)[1];
  const auto other_type = Address<Puppet>(sim_.add(Hop{}).id());
  sim_.name(lp, "hospital");
  EXPECT_TRUE(refuses<RunError>(running(sim_, lp, sending(lp, -0.5)),
                                {"LP 1 (hospital) at t=1: delay -0.5 is negative"}));
  EXPECT_TRUE(refuses<RunError>(running(sim_, lp, sending(lp, std::nan(""))), {"t=2", "delay"}));
  EXPECT_TRUE(refuses<RunError>(running(sim_, lp, sending(Address<Puppet>(LpId{77}), 1)), {"77"}));
  EXPECT_TRUE(refuses<RunError>(running(sim_, lp, sending({}, 1)), {"hospital", "address"}));
  EXPECT_TRUE(refuses<RunError>(running(sim_, lp, sending(other_type, 1)), {"Puppet", "Hop"}));
  EXPECT_EQ(sim_.next_time(), never);
}

TEST_P(EachEngine, CancellingAnotherLpsTimerIsAnError) {
  const auto lps = sim_.add<Puppet>(2);
  const Act lend = [=](Context& ctx, Puppet& self) {
    const Timer timer = ctx.schedule(self, 5.0, say("fired"));
    ctx.send(lps[1], 1.0, Act([timer](Context& there, Puppet& borrower) {
               borrower.timer = timer;
               there.cancel(borrower.timer);
             }));
  };
  EXPECT_TRUE(refuses<RunError>(running(sim_, lps[0], lend), {"LP 1", "timer"}));
  sim_.run();
  EXPECT_EQ(sim_[lps[0]].log, "fired");
}

TEST_P(EachEngine, AnExceptionOfAnyTypeReachesTheCallerWithEveryLpAtThatEvent) {
  const auto lps = sim_.add<Puppet>(2);
  sim_.inject(lps[0], 1.0, repeat(500, 1.0, say(".")));
  sim_.inject(lps[1], 100.5, Act([](Context&, Puppet&) { throw 42; }));
  try {
    sim_.run();
    FAIL() << "nothing was thrown";
  } catch (const RunError& error) {
    EXPECT_EQ(error.lp(), LpId{1});
    EXPECT_EQ(error.time(), 100.5);
    EXPECT_THROW(std::rethrow_exception(error.cause()), int);
  }
  EXPECT_EQ(sim_.report().stop_reason, StopReason::failed);
  EXPECT_EQ(sim_[lps[0]].log.size(), 100U);
  EXPECT_EQ(sim_.run().committed_events, 501U);
}

struct FalseStarter {
  void start(Context& /*ctx*/) const { throw std::runtime_error("no fuel"); }
};

TEST_P(EachEngine, AnExceptionInStartNamesItsLp) {
  add_hoppers(sim_, 3);
  sim_.add(FalseStarter{});
  EXPECT_TRUE(refuses<RunError>([&] { sim_.run_until(5); }, {"LP 3", "t=0", "no fuel"}));
}

/// Goes to and fro between LPs 0 and 1 with no delay.
Act volley(std::uint32_t hits) {
  return [hits](Context& ctx, Puppet&) {
    const Address<Puppet> other(LpId{ctx.id() == LpId{0} ? 1U : 0U});
    if (hits > 0) ctx.send(other, 0.0, volley(hits - 1));
  };
}

TEST_P(EachEngine, AZeroDelayChainMayReachTheLimitButNotPassIt) {
  Options limited = options();
  limited.zero_delay_limit = 200;
  Simulation sim(limited);
  const auto lp = sim.add<Puppet>(2)[0];
  running(sim, lp, volley(200))();
  EXPECT_EQ(sim.report().committed_events, 201U);
  EXPECT_TRUE(refuses<RunError>(running(sim, lp, volley(~0U)), {"LP 0", "t=2", "200", "zero"}));
  EXPECT_EQ(sim.report().committed_events, 402U);
}

TEST_P(EachEngine, AnErrorAStopAndARecordInSpeculationVanishWithTheRollback) {
  const auto lps = sim_.add<Puppet>(2);
  std::atomic<int> alarms = 0;
  int false_records = 0;
  sim_.on_output<int>([&](int) { ++false_records; });
  // In the true order LP 1 always has a permit when it looks. Ahead of LP 0, it has none.
  const Act permit = [](Context&, Puppet& self) { self.log = "permit"; };
  const Act look = [&alarms](Context& ctx, Puppet& self) {
    if (std::exchange(self.log, "") == "permit") return;
    alarms.fetch_add(1, std::memory_order_relaxed);
    ctx.emit(1);
    if (ctx.random().bernoulli(0.5)) throw std::logic_error("no permit");
    ctx.stop();
  };
  const Act grant = [&](Context& ctx, Puppet&) {
    // A real thread dawdles, so that the other gets ahead however the system schedules them.
    for (int i = 0; i < 100 && alarms == 0 && GetParam().engine == Engine::optimistic; ++i) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    ctx.send(lps[1], 0.25, permit);
  };
  sim_.inject(lps[0], 1.0, repeat(300, 1.0, grant));
  sim_.inject(lps[1], 1.5, repeat(300, 1.0, look));
  EXPECT_EQ(sim_.run().stop_reason, StopReason::drained);
  EXPECT_EQ(false_records, 0);
  if (GetParam().optimism == Optimism::plain) {
    EXPECT_EQ(alarms > 0, GetParam().engine != Engine::sequential);
  }
}

}  // namespace
}  // namespace tidewarp::test
