#include <gtest/gtest.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cfenv>
#include <filesystem>
#include <fstream>
#include <set>
#include <thread>

#include "drivers/claims.hpp"
#include "drivers/platforms.hpp"
#include "support/affinity.hpp"
#include "support/process_memory.hpp"
#include "tests/kernel/toys.hpp"
#include "tests/optimisms.hpp"

namespace tidewarp::test {
namespace {

std::vector<std::uint64_t> hashes_with(const Options& options, std::size_t count, Time end) {
  Simulation sim(options);
  const auto hoppers = add_hoppers(sim, count);
  sim.run_until(end);
  return hashes(sim, hoppers);
}

TEST(Workers, MayOutnumberTheCoresAndTheLps) {
  for (const Optimism optimism : optimisms) {
    EXPECT_EQ(hashes_with({.threads = 16, .optimism = optimism}, 64, 30),
              sequential_hashes(64, 30));
    EXPECT_EQ(hashes_with({.threads = 32, .optimism = optimism}, 3, 100),
              sequential_hashes(3, 100));
  }
}

TEST(Workers, FinishUnderABudgetOfOneByte) {
  for (const Optimism optimism : optimisms) {
    EXPECT_EQ(hashes_with({.threads = 3, .max_memory = 1, .optimism = optimism}, 16, 20),
              sequential_hashes(16, 20));
  }
}

TEST(Workers, OfTwoSimulationsRunSideBySide) {
  std::vector<std::uint64_t> second;
  std::thread other(
      [&] { second = hashes_with({.threads = 3, .optimism = Optimism::plain}, 48, 100); });
  const auto first = hashes_with({.threads = 2, .optimism = Optimism::plain}, 32, 150);
  other.join();
  EXPECT_EQ(first, sequential_hashes(32, 150));
  EXPECT_EQ(second, sequential_hashes(48, 100));
}

// It takes a fresh process, in which a sanitizer has kept glibc's allocator from ever being used.
TEST(WorkersDeathTest, OfTwoSimulationsMayBeTheFirstToAskWhatIsAllocated) {
  const auto ask_at_once = [] {
    std::atomic<int> ready = 0;
    const auto ask = [&] {
      ++ready;
      while (ready < 2) {
      }
      std::ignore = detail::allocated_bytes();
    };
    std::array threads{std::thread(ask), std::thread(ask)};
    for (std::thread& thread : threads) thread.join();
    _exit(0);
  };
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  for (int process = 0; process < 5; ++process)
    EXPECT_EXIT(ask_at_once(), testing::ExitedWithCode(0), "");
}

TEST(Workers, GiveTheSequentialResultThroughALongGovernedRun) {
  EXPECT_EQ(hashes_with({.threads = 2}, 2048, 150), sequential_hashes(2048, 150));
}

#ifndef __SANITIZE_THREAD__  // It does not follow a child that starts threads.
TEST(Workers, GoOnInAChildThatTheHostForksBetweenRuns) {
  Simulation sim({.threads = 2, .optimism = Optimism::plain});
  const auto hoppers = add_hoppers(sim, 32);
  sim.run_until(20);
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    sim.run_until(40);
    _exit(hashes(sim, hoppers) == sequential_hashes(32, 40) ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}
#endif

TEST(Workers, RoundAsTheHostDoesAtEachRun) {
  Simulation sim({.threads = 2, .partition = Partition::round_robin, .optimism = Optimism::plain});
  const Act look = [](Context& ctx, Puppet&) { ctx.emit(std::fegetround()); };
  for (const auto lp : sim.add<Puppet>(2)) sim.inject(lp, 0.0, repeat(2, 1.0, look));
  std::vector<int> modes;
  sim.on_output<int>([&](int mode) { modes.push_back(mode); });
  sim.run_until(0.5);
  std::fesetround(FE_UPWARD);
  sim.run();
  std::fesetround(FE_TONEAREST);
  EXPECT_EQ(modes, (std::vector{FE_TONEAREST, FE_TONEAREST, FE_UPWARD, FE_UPWARD}));
}

std::vector<std::size_t> allowed_processors() {
  cpu_set_t mask;
  sched_getaffinity(0, sizeof mask, &mask);
  std::vector<std::size_t> processors;
  for (std::size_t i = 0; i < CPU_SETSIZE; ++i) {
    if (CPU_ISSET(i, &mask)) processors.push_back(i);
  }
  return processors;
}

/// The processors that each of three workers may use, as its handlers see them.
std::vector<std::vector<std::size_t>> masks_of_workers(bool pinned) {
  Simulation sim({.threads = 3,
                  .partition = Partition::round_robin,
                  .pin_threads = pinned,
                  .optimism = Optimism::plain});
  const Act look = [](Context& ctx, Puppet&) { ctx.emit(allowed_processors()); };
  for (const auto lp : sim.add<Puppet>(3)) sim.inject(lp, 1.0, look);
  std::vector<std::vector<std::size_t>> masks;
  sim.on_output<std::vector<std::size_t>>([&](const auto& mask) { masks.push_back(mask); });
  sim.run();
  return masks;
}

TEST(Workers, AreNotPinnedUnlessAsked) {
  EXPECT_EQ(masks_of_workers(false), std::vector(3, allowed_processors()));
}

TEST(Workers, ArePinnedToDifferentProcessorsAndTheCallerGetsItsMaskBack) {
  const auto allowed = allowed_processors();
  const auto masks = masks_of_workers(true);
  ASSERT_EQ(masks.size(), 3U);
  for (const auto& mask : masks) EXPECT_EQ(mask.size(), 1U);
  EXPECT_EQ(masks[0] != masks[1], allowed.size() > 1);
  EXPECT_EQ(allowed_processors(), allowed);
}

TEST(Workers, ArePinnedWithinANarrowedMask) {
  const std::vector<std::size_t> last{allowed_processors().back()};
  std::thread([&] {
    cpu_set_t mask;
    CPU_ZERO(&mask);
    CPU_SET(last[0], &mask);
    ASSERT_EQ(sched_setaffinity(0, sizeof mask, &mask), 0);
    EXPECT_EQ(masks_of_workers(true), std::vector(3, last));
  }).join();
}

TEST(Workers, ThatArePinnedClaimTheirProcessors) {
  if (!std::filesystem::exists("/sys/devices/system/cpu/cpu0")) GTEST_SKIP() << "no sysfs";
  Simulation sim({.threads = 1, .engine = Engine::optimistic, .pin_threads = true});
  std::vector<std::size_t> mask;
  sim.inject(sim.add(Puppet{}), 1.0, Act([&](Context&, Puppet&) { mask = allowed_processors(); }));
  sim.run();
  ASSERT_EQ(mask.size(), 1U);
  const auto used = static_cast<unsigned>(mask[0]);
  // No machine has the second, so no other test can have claimed it.
  const std::vector<detail::Processor> two{{used, 0, 0}, {99'999, 1, 0}};
  EXPECT_EQ(detail::Claims(two, 1).processors().at(0).id, 99'999U);
}

TEST(Workers, FollowAnAffinityThatTheHostNarrowsBetweenRuns) {
  std::thread([] {
    const std::vector<std::size_t> last{allowed_processors().back()};
    Simulation sim(
        {.threads = 2, .partition = Partition::round_robin, .optimism = Optimism::plain});
    const auto lp = sim.add<Puppet>(2)[1];
    std::vector<std::size_t> mask;
    sim.inject(lp, 1.0, repeat(2, 1.0, [&](Context&, Puppet&) { mask = allowed_processors(); }));
    sim.run_until(1.5);
    detail::Affinity::only(static_cast<unsigned>(last[0])).bind_this_thread();
    sim.run();
    EXPECT_EQ(mask, last);
    EXPECT_EQ(Simulation().options().threads, 1U);
  }).join();
}

/// The ids of this process's other threads: all, or those that are running.
std::set<std::string> other_threads(bool only_running) {
  std::set<std::string> ids;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    std::string line;
    std::getline(std::ifstream(task.path() / "stat") >> std::ws, line);
    if (only_running && line.find(") R ") == std::string::npos) continue;
    ids.insert(task.path().filename());
  }
  ids.erase(std::to_string(gettid()));
  return ids;
}

TEST(Workers, AreKeptAsleepBetweenRuns) {
  Simulation sim({.threads = 24, .optimism = Optimism::plain});
  const auto hoppers = add_hoppers(sim, 48);
  sim.run_until(2);
  const std::set<std::string> first = other_threads(false);
  EXPECT_GE(first.size(), 23U);
  for (const Time end : {4, 6, 8}) sim.run_until(end);
  EXPECT_EQ(other_threads(false), first);
  while (!other_threads(true).empty()) std::this_thread::yield();  // Or the test times out.
  EXPECT_EQ(hashes(sim, hoppers), sequential_hashes(48, 8));
}

TEST(Workers, AreNotWokenForAHostsShortStepsButAreForALongRunAfterThem) {
  Simulation sim({.threads = 2, .partition = Partition::round_robin, .optimism = Optimism::plain});
  const auto lp = sim.add<Puppet>(2)[1];
  int on_caller = 0;
  int on_helper = 0;
  sim.inject(lp, 0.5, repeat(100'000, 1.0, [&, caller = gettid()](Context&, Puppet&) {
               thread_local const pid_t own = gettid();
               ++(own == caller ? on_caller : on_helper);
             }));
  // A step that the system interrupts looks long, and wakes the threads for some more.
  while (on_caller < 100 && sim.now() < 50'000) sim.run_until(sim.now() + 1);
  EXPECT_GE(on_caller, 100);
  on_helper = 0;
  EXPECT_EQ(sim.run().committed_events, 100'000U);
  EXPECT_GT(on_helper, 0);
}

#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)  // Or no step may be short.
TEST(Workers, ThatAreManyLeaveAHostsShortStepsToTheFirstAndComeBackForALongRun) {
  Simulation sim({.threads = 12, .optimism = Optimism::plain});
  const auto lp = sim.add<Puppet>(12)[11];
  sim.inject(lp, 0.5, repeat(100'000, 1.0, [](Context&, Puppet&) {}));
  const auto events_of = [&](unsigned worker) {
    return sim.report().workers.at(worker).committed_events;
  };
  while (events_of(0) == 0 && sim.now() < 50'000) sim.run_until(sim.now() + 1);
  ASSERT_GT(events_of(0), 0U);
  const std::uint64_t own = events_of(11);
  const Report report = sim.run();
  EXPECT_EQ(report.committed_events, 100'000U);
  EXPECT_EQ(report.events_without_history, 0U);
  EXPECT_GT(events_of(11), own);
}
#endif

TEST(Workers, GiveTheSequentialResultWhereTheyMoveTheirMemoryNear) {
  detail::distant_memory_for_tests = true;
  for (const Optimism optimism : optimisms) {
    EXPECT_EQ(hashes_with({.threads = 3, .optimism = optimism}, 20'000, 1),
              sequential_hashes(20'000, 1));
  }
  detail::distant_memory_for_tests = false;
}

}  // namespace
}  // namespace tidewarp::test
