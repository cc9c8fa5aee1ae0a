#include "team/batches.hpp"

#include <gtest/gtest.h>

#include <array>
#include <deque>
#include <thread>

namespace tidewarp::test {
namespace {

constexpr std::uint32_t workers = 4;

struct Trader {
  explicit Trader(detail::Depot& depot) : stock(depot, workers, counts, kept) {}

  /// Holds more batches at once than its stock keeps, with its name in each.
  void trade(LpId name) {
    std::array<detail::Event*, 24> held{};
    for (int turn = 0; turn < 200; ++turn) {
      for (detail::Event*& batch : held) (batch = stock.take())->target = name;
      for (detail::Event* batch : held) {
        overwritten += std::exchange(batch->target, no_lp) == name ? 0 : 1;
        stock.give(batch);
      }
    }
  }

  Diagnosis::Mail counts;
  std::unique_ptr<detail::BatchMemory> kept;
  detail::BatchStock stock;
  int overwritten = 0;
};

// Runs seldom meet in the depot. ThreadSanitizer judges only the first race at an address, so it
// takes many depots to show that .ci/tsan.supp covers all that Boost's stack does.
TEST(Batches, AreInOneWorkersHandsWhileAllTradeThemThroughTheDepot) {
  std::deque<detail::Depot> depots;
  while (depots.size() < 100) {
    detail::Depot& depot = depots.emplace_back(16);
    std::deque<Trader> traders;
    std::deque<std::jthread> threads;
    for (std::uint32_t i = 0; i < workers; ++i)
      threads.emplace_back(&Trader::trade, &traders.emplace_back(depot), LpId{i});
    threads.clear();
    for (const Trader& trader : traders) {
      ASSERT_EQ(trader.overwritten, 0);
      ASSERT_GT(trader.counts.atomic_updates, 0U);
    }
  }
}

}  // namespace
}  // namespace tidewarp::test
