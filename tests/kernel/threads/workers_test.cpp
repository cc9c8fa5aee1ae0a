#include <gtest/gtest.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cfenv>
#include <thread>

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

}  // namespace
}  // namespace tidewarp::test
