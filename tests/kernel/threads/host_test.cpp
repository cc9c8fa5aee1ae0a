#include <algorithm>
#include <atomic>
#include <csignal>
#include <stdexcept>
#include <thread>

#include "tests/kernel/threads/each_engine.hpp"

namespace tidewarp::test {
namespace {

TEST_P(EachEngine, ARunTakesTheEventsBeforeItsEndAndSaysWhyItEnded) {
  const auto lp = sim_.add(Puppet{});
  sim_.inject(lp, 1.0, repeat(3, 1.0, say(".")));
  EXPECT_EQ(sim_.next_time(), 1.0);
  EXPECT_EQ(sim_.run_until(2.0).stop_reason, StopReason::end_time);
  EXPECT_EQ(sim_[lp].log, ".");
  EXPECT_EQ(sim_.now(), 2.0);
  EXPECT_EQ(sim_.next_time(), 2.0);
  EXPECT_TRUE(refuses<std::invalid_argument>([&] { sim_.inject(lp, 1.5, say("?")); }, {"1.5"}));
  sim_.inject(lp, 2.5, say("i"));
  EXPECT_EQ(sim_.run().stop_reason, StopReason::drained);
  EXPECT_EQ(sim_[lp].log, "..i.");
  EXPECT_EQ(sim_.now(), 3.0);
}

TEST_P(EachEngine, ASimulationWithNoLpsDrainsAtOnce) {
  EXPECT_EQ(sim_.run().stop_reason, StopReason::drained);
  EXPECT_EQ(sim_.next_time(), never);
}

TEST_P(EachEngine, AMovedSimulationGoesOn) {
  const auto hoppers = add_hoppers(sim_, 16);
  sim_.run_until(20);
  Simulation moved = std::move(sim_);
  moved.run_until(40);
  EXPECT_EQ(hashes(moved, hoppers), sequential_hashes(16, 40));
}

TEST_P(EachEngine, RecordsArriveInOrderOnTheCallingThreadWhileTheRunGoesOn) {
  add_hoppers(sim_, 16);
  const auto caller = std::this_thread::get_id();
  std::vector<Time> times;
  bool elsewhere = false;
  // The model never ends, so only a record that arrives during the run can end it.
  sim_.on_output<std::uint64_t>([&](Time time, LpId, std::uint64_t) {
    elsewhere = elsewhere || std::this_thread::get_id() != caller;
    times.push_back(time);
    if (times.size() == 2000) sim_.interrupt();
  });
  const Report report = sim_.run();
  EXPECT_EQ(report.stop_reason, StopReason::interrupted);
  EXPECT_EQ(times.size(), report.committed_events);
  EXPECT_TRUE(std::is_sorted(times.begin(), times.end()));
  EXPECT_FALSE(elsewhere);
}

TEST_P(EachEngine, ASinkThatThrowsEndsTheRunAndLosesNoLaterRecord) {
  std::vector<std::uint64_t> wanted;
  Simulation plain({.threads = 1});
  add_hoppers(plain, 16);
  plain.on_output<std::uint64_t>([&](std::uint64_t hash) { wanted.push_back(hash); });
  plain.run_until(100);

  std::vector<std::uint64_t> found;
  add_hoppers(sim_, 16);
  sim_.on_output<std::uint64_t>([&](std::uint64_t hash) {
    found.push_back(hash);
    if (found.size() == 500 || found.size() == 501) throw std::overflow_error("disk full");
  });
  for (const std::size_t delivered : {500U, 501U}) {
    EXPECT_TRUE(refuses<std::overflow_error>([&] { sim_.run_until(100); }, {"disk full"}));
    EXPECT_EQ(found.size(), delivered);
    EXPECT_EQ(sim_.report().stop_reason, StopReason::failed);
  }
  sim_.run_until(100);
  EXPECT_TRUE(found == wanted);
  EXPECT_EQ(sim_.digest(), plain.digest());
}

TEST_P(EachEngine, AHandlerCanTellWhetherTheHostListens) {
  const auto lp = sim_.add(Puppet{});
  const Act ask = [](Context& ctx, Puppet& self) { self.log += ctx.observed<int>() ? "y" : "n"; };
  sim_.inject(lp, 1.0, repeat(2, 1.0, ask));
  sim_.run_until(1.5);
  sim_.on_output<int>([](int) {});
  sim_.run();
  EXPECT_EQ(sim_[lp].log, "ny");
}

TEST_P(EachEngine, TheHostCanListenToEveryCommittedEvent) {
  const auto lps = sim_.add<Puppet>(4);
  sim_.inject(lps[0], 0.0, say("unheard"));
  sim_.run_until(1.0);
  sim_.inject(lps[3], 1.0, Act([=](Context& ctx, Puppet&) { ctx.send(lps[1], 2.0, say("b")); }));
  using Line = std::tuple<Time, LpId, LpId>;
  std::vector<Line> lines;
  sim_.on_output<CommittedEvent>([&](Time time, LpId target, const CommittedEvent& event) {
    EXPECT_EQ(*event.message, typeid(Act));
    lines.emplace_back(time, event.sender, target);
  });
  sim_.run();
  EXPECT_EQ(lines, (std::vector<Line>{{1.0, no_lp, LpId{3}}, {3.0, LpId{3}, LpId{1}}}));
}

/// After an interruption the hoppers are as a sequential run leaves them, and they can go on.
void expect_consistent(Simulation& sim, Group<Hopper> hoppers) {
  const Time next = sim.next_time();
  EXPECT_EQ(hashes(sim, hoppers), sequential_hashes(hoppers.size(), next));
  EXPECT_EQ(sim.run_until(next + 10).stop_reason, StopReason::end_time);
  EXPECT_EQ(hashes(sim, hoppers), sequential_hashes(hoppers.size(), next + 10));
}

TEST_P(EachEngine, AnInterruptionBeforeARunEndsOnlyThatRun) {
  const auto hoppers = add_hoppers(sim_, 16);
  sim_.interrupt();
  EXPECT_EQ(sim_.run().stop_reason, StopReason::interrupted);
  expect_consistent(sim_, hoppers);
}

TEST_P(EachEngine, AnotherThreadCanInterruptARun) {
  const auto hoppers = add_hoppers(sim_, 16);
  std::atomic<bool> under_way = false;
  sim_.on_progress([&](const Progress& progress) { under_way = under_way || progress.time > 5; },
                   0.001);
  const std::jthread other([&] {
    while (!under_way) std::this_thread::yield();
    sim_.interrupt();
  });
  EXPECT_EQ(sim_.run().stop_reason, StopReason::interrupted);
  EXPECT_GT(sim_.next_time(), 5.0);
  expect_consistent(sim_, hoppers);
}

TEST_P(EachEngine, ASignalHandlerCanInterruptARun) {
  static Simulation* current = nullptr;
  current = &sim_;
  const auto hoppers = add_hoppers(sim_, 16);
  // NOLINTNEXTLINE(bugprone-signal-handler): that `interrupt` is safe there is the point.
  const auto before = std::signal(SIGINT, [](int) { current->interrupt(); });
  int records = 0;
  sim_.on_output<std::uint64_t>([&](std::uint64_t) {
    if (++records == 300) std::raise(SIGINT);
  });
  EXPECT_EQ(sim_.run().stop_reason, StopReason::interrupted);
  std::signal(SIGINT, before);
  expect_consistent(sim_, hoppers);
}

TEST_P(EachEngine, ProgressNeverGoesBackNorPastWhatIsCommitted) {
  add_hoppers(sim_, 16);
  std::vector<Progress> seen{{}};
  sim_.on_progress(
      [&](const Progress& progress) {
        seen.push_back(progress);
        if (seen.size() > 5 && progress.committed_events > 0) sim_.interrupt();
      },
      0.001);
  const Report report = sim_.run();
  for (std::size_t i = 1; i < seen.size(); ++i) {
    EXPECT_GE(seen[i].time, seen[i - 1].time);
    EXPECT_GE(seen[i].committed_events, seen[i - 1].committed_events);
    EXPECT_GE(seen[i].processed_events, seen[i].committed_events);
  }
  EXPECT_LE(seen.back().time, sim_.next_time());
  EXPECT_LE(seen.back().committed_events, report.committed_events);
}

TEST_P(EachEngine, AProgressCallbackThatThrowsLeavesARunThatCanGoOn) {
  const auto hoppers = add_hoppers(sim_, 16);
  bool thrown = false;
  sim_.on_progress(
      [&](const Progress&) {
        if (!std::exchange(thrown, true)) throw std::overflow_error("enough");
      },
      0.001);
  EXPECT_TRUE(refuses<std::overflow_error>([&] { sim_.run(); }));
  expect_consistent(sim_, hoppers);
}

TEST_P(EachEngine, ACallbackMayNotTouchARunningSimulation) {
  const auto lp = sim_.add(Puppet{});
  sim_.inject(lp, 1.0, say("."));
  int refusals = 0;
  sim_.on_output<std::string>([&](const std::string&) {
    for (const std::function<void()>& call : std::initializer_list<std::function<void()>>{
             [&] { sim_.run(); }, [&] { sim_.inject(lp, 9.0, say("?")); },
             [&] { sim_[lp].log = "?"; }, [&] { (void)sim_.next_time(); }}) {
      refusals += refuses<std::logic_error>(call) ? 1 : 0;
    }
  });
  sim_.run();
  EXPECT_EQ(refusals, 4);
  EXPECT_EQ(sim_[lp].log, ".");
}

}  // namespace
}  // namespace tidewarp::test
