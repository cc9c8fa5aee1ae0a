#include <gtest/gtest.h>

#include <iostream>

#include "tests/kernel/random_models/campaign.hpp"

namespace tidewarp::test {
namespace {

/// A campaign that met no rollback, or no stop, would pass on a broken kernel.
void expect_hard_going(const Coverage& met) {
  if (!Campaign::is_whole() || testing::Test::HasFailure()) return;
  const Statistics& counts = met.statistics;
  std::cout << met.trials << " schedules, of which " << met.trials_that_rolled_back
            << " rolled back: " << counts.committed_events << " events committed and "
            << counts.rolled_back_events << " undone, " << met.stops << " stops, " << met.errors
            << " errors, " << met.interruptions << " interruptions\n";
  EXPECT_GT(met.trials_that_rolled_back, met.trials * 2 / 3);
  EXPECT_GT(counts.rolled_back_events, counts.committed_events / 10);
  EXPECT_GT(counts.secondary_rollbacks, met.trials);
  EXPECT_GT(counts.coasted_events, met.trials);
  EXPECT_GT(met.stops, met.trials / 10);
  EXPECT_GT(met.interruptions, 0U);
  EXPECT_GT(met.injections_within_an_instant, met.trials / 10);
  EXPECT_GT(met.records, met.trials);
}

void expect_agreement(std::uint64_t first_seed, Cancellation cancellation) {
  const Coverage met = Campaign{
      .first_seed = first_seed, .models = 300, .schedules = 4, .adjust = [=](Schedule& it) {
        it.options.cancellation = cancellation;
      }}.run();
  expect_hard_going(met);
  if (Campaign::is_whole()) {
    EXPECT_GT(met.errors, met.trials / 10);
  }
}

TEST(RandomModels, AggressiveCancellationMatchesTheEventList) {
  expect_agreement(1, Cancellation::aggressive);
}

TEST(RandomModels, LazyCancellationMatchesTheEventList) {
  expect_agreement(1'000'000'000, Cancellation::lazy);
}

TEST(RandomModels, ZeroDelayCascadesWithPrioritiesRunInTheEventListsOrder) {
  expect_hard_going(
      Campaign{.models = 500, .schedules = 2, .most_workers = 8, .write = Script::cascades}.run());
}

TEST(RandomModels, CheckModeAcceptsThemAndChangesNothing) {
  const Coverage met = Campaign{
      .models = 150, .schedules = 1, .adjust = [](Schedule& it) {
        it.options = {.threads = 1, .check = true};
      }}.run();
  EXPECT_GT(met.statistics.committed_events, 0U);
}

}  // namespace
}  // namespace tidewarp::test
