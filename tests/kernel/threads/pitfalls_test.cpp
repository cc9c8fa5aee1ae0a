#include <memory>

#include "tests/kernel/threads/each_engine.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {
namespace {

struct Ping {};

/// Wakes at a random time, and then aims at 7.7 in three ways.
struct Punctual {
  void start(Context& ctx) const {
    ctx.send(ctx.self(*this), ctx.random().uniform(0, 7.7), Ping{});
  }
  void handle(Context& ctx, const Ping& /*ping*/) {
    ctx.send_at(ctx.self(*this), 7.7, 0);
    ctx.schedule_at(*this, 7.7, 0);
    timer = ctx.schedule_at(*this, 9.0, 0);
    ctx.reschedule_at(*this, timer, 7.7, 0);
  }
  void handle(Context& ctx, int /*due*/) { (ctx.now() == 7.7 ? hits : misses) += 1; }

  Timer timer;
  int hits = 0;
  int misses = 0;
};

TEST_P(EachEngine, ASendOrATimerAtATimeComesAtExactlyThatTime) {
  const auto all = sim_.add<Punctual>(1000);
  sim_.run();
  for (const auto lp : all) ASSERT_EQ(std::pair(sim_[lp].hits, sim_[lp].misses), std::pair(3, 0));
}

TEST_P(EachEngine, ASendAtATimeInThePastIsAnError) {
  sim_.inject(sim_.add(Puppet{}), 2.0,
              Act([](Context& ctx, Puppet& self) { ctx.send_at(ctx.self(self), 1.5, say("")); }));
  EXPECT_TRUE(refuses<RunError>([&] { sim_.run(); }, {"t=2", "t=1.5", "past"}));
}

TEST_P(EachEngine, DelaysThatTheClockSwallowsAreCountedAndTheFirstIsKept) {
  const auto lps = sim_.add<Puppet>(2);
  const Act nothing = [](Context&, Puppet&) {};
  sim_.inject(lps[0], 2 * 3600.0, repeat(1001, 1e-12, nothing));
  sim_.inject(lps[1], 6 * 3600.0, repeat(1001, 1e-12, nothing));
  sim_.inject(lps[0], 7 * 3600.0, repeat(1001, 0.0, nothing));
  const Report report = sim_.run();
  EXPECT_EQ(report.lost_delays, 1000U);
  EXPECT_EQ(report.first_lost_delay.lp, LpId{1});
  EXPECT_EQ(report.first_lost_delay.time, 6 * 3600.0);
  EXPECT_EQ(report.first_lost_delay.delay, 1e-12);
}

/// Answers each ping with two, to its neighbours.
struct Echo {
  void handle(Context& ctx, const Ping& ping) const {
    for (const std::size_t step : {1U, 2U})
      ctx.send(all[(index(ctx.id()) + step) % all.size()], 0.0, ping);
  }
  Group<Echo> all;
};

TEST_P(EachEngine, EventsThatMultiplyWithNoDelayAreRefusedAtTheLimit) {
  Options limited = options();
  limited.zero_delay_backlog = 5000;
  Simulation sim(limited);
  const auto all = sim.add<Echo>(7);
  for (const auto lp : all) sim[lp].all = all;
  sim.inject(all[0], 3.0, Ping{});
  EXPECT_TRUE(
      refuses<RunError>([&] { sim.run(); }, {"(Echo)", "t=3", "5000", "zero_delay_backlog"}));
  EXPECT_EQ(sim.report().committed_events,
            5000U);  // The first leaves two, and each later one more.
}

TEST_P(EachEngine, ABroadcastOfJustTheLimitIsNotRefusedHoweverManyEventsShareItsTime) {
  Options limited = options();
  limited.zero_delay_backlog = 100;
  Simulation sim(limited);
  const auto all = sim.add<Puppet>(100);
  for (int i = 0; i < 500; ++i) sim.inject(all[1], 1.0, say(""), worst_priority);
  sim.inject(all[0], 1.0, repeat(3, 1.0, [=](Context& ctx, Puppet&) {
               for (const auto lp : all) ctx.send(lp, 0.0, say("x"));
             }));
  sim.run();
  EXPECT_EQ(sim[all[99]].log, "xxx");
}

/// At time 1 it calls on all the puppets with no delay, and stops the run if it is told to.
struct Siren {
  static constexpr bool never_undone = true;
  void handle(Context& ctx, bool stops) const {
    for (const auto lp : all) ctx.send(lp, 0.0, say("x"));
    if (stops) ctx.stop();
  }
  Group<Puppet> all;
};

Simulation with_siren(Options options, std::size_t puppets, bool stops) {
  options.zero_delay_backlog = 100;
  Simulation sim(options);
  const auto all = sim.add<Puppet>(puppets);
  sim.inject(sim.add(Siren{all}), 1.0, stops);
  for (const auto lp : all) sim.inject(lp, 2.0, say("y"));
  return sim;
}

TEST_P(EachEngine, AnLpThatIsNeverUndoneIsRefusedAtTheEventThatPassesTheBacklogsLimit) {
  for (const bool stops : {false, true}) {
    Simulation sim = with_siren(options(), 101, stops);
    EXPECT_TRUE(refuses<RunError>([&] { sim.run(); }, {"(Siren)", "t=1", "zero_delay_backlog"}));
    EXPECT_EQ(sim.report().committed_events, 1U);
    EXPECT_EQ(sim.run().committed_events, 203U);
  }
}

TEST_P(EachEngine, AnLpThatIsNeverUndoneMayFillTheBacklogToItsLimit) {
  EXPECT_EQ(with_siren(options(), 100, false).run().committed_events, 201U);
  const Report stopped = with_siren(options(), 100, true).run();
  EXPECT_EQ(stopped.stop_reason, StopReason::stopped);
  EXPECT_EQ(stopped.committed_events, 1U);
}

struct Asker;

struct Solver {
  static constexpr bool never_undone = true;
  void handle(Context& ctx, const Address<Asker>& next) const;
  std::unique_ptr<std::vector<Time>> calls = std::make_unique<std::vector<Time>>();
};

struct Asker {
  void start(Context& ctx) const { handle(ctx, Ping{}); }
  void handle(Context& ctx, const Ping& ping) const {
    const Time delay = ctx.random().exponential(1);
    const Address<Asker> next = all[ctx.random().below(all.size())];
    ctx.random().bernoulli(0.05) ? ctx.send(solver, delay, next) : ctx.send(next, delay, ping);
  }
  Group<Asker> all;
  Address<Solver> solver;
};

void Solver::handle(Context& ctx, const Address<Asker>& next) const {
  calls->push_back(ctx.now());
  ctx.send(next, 0.1, Ping{});
}

TEST_P(EachEngine, EachEventOfAnLpThatIsNeverUndoneRunsOnce) {
  const auto calls = [](const Options& chosen) {
    Simulation sim(chosen);
    const auto all = sim.add<Asker>(200);
    const auto solver = sim.add(Solver{});
    for (const auto lp : all) sim[lp] = {all, solver};
    sim.run_until(100);
    EXPECT_EQ(sim.statistics(solver.id()).committed_events, sim[solver].calls->size());
    return *sim[solver].calls;
  };
  const std::vector<Time> wanted = calls({.threads = 1});
  EXPECT_GT(wanted.size(), 500U);
  EXPECT_EQ(calls(options()), wanted);
  EXPECT_EQ(calls({.check = true}), wanted);
}

struct Module {
  Module() = default;
  Module(const Module&) = default;
  Module& operator=(const Module&) = default;
  virtual ~Module() = default;
  virtual void work() = 0;
  void start(Context& ctx) { timer = ctx.schedule(*this, 1.0, Ping{}); }
  void handle(Context& ctx, const Ping& ping) {
    work();
    if (++pings < 3) ctx.send(ctx.self(*this), 1.0, ping);
  }
  Timer timer;
  int pings = 0;
};

struct Switch : Punctual, virtual Module {
  using Module::handle;
  using Module::start;
  void work() override { ++worked; }
  int worked = 0;
};

TEST_P(EachEngine, AnLpIsAlsoEachOfItsBaseClasses) {
  const auto switches = sim_.add<Switch>(2);
  const Address<Module> second = switches[1];
  sim_.inject(second, 10.0, Ping{});
  sim_.run();
  EXPECT_EQ(sim_[switches[0]].worked, 3);
  EXPECT_EQ(sim_[switches[1]].worked, 4);
  EXPECT_EQ(sim_[second].pings, 4);
}

TEST_P(EachEngine, AnLpThatIsAddedBetweenRunsStartsAtTheTimeOfTheNext) {
  const auto old = add_hoppers(sim_, 8);
  sim_.run_until(5);
  const auto late = sim_.add<Switch>(1)[0];
  sim_.place(late, {.weight = 2});
  EXPECT_EQ(sim_.statistics(late.id()), Statistics{});
  sim_.run_until(6.5);
  EXPECT_EQ(sim_[late].Module::timer.time(), 6.0);
  EXPECT_EQ(sim_[late].worked, 1);
  EXPECT_EQ(hashes(sim_, old), sequential_hashes(8, 6.5));
}

}  // namespace
}  // namespace tidewarp::test
