#include <gtest/gtest.h>

#include "tests/kernel/random_models/campaign.hpp"

namespace tidewarp::test {
namespace {

TEST(RandomModelsOnThreads, MatchTheEventList) {
  const Coverage met = Campaign{.first_seed = 2'000'000'000,
                                .models = 40,
                                .schedules = 2,
                                .engine = Engine::optimistic,
                                .most_workers = 6}
                           .run();
  if (Campaign::is_whole()) {
    EXPECT_GT(met.statistics.rolled_back_events, 0U);
  }
}

TEST(RandomModelsOnThreads, MatchTheEventListThroughEveryManoeuvre) {
  const Coverage met = Campaign{.first_seed = 2'000'000'000,
                                .models = 40,
                                .schedules = 2,
                                .engine = Engine::optimistic,
                                .most_workers = 4,
                                .write = Script::with_lookahead,
                                .adjust = follow_whims}
                           .run();
  if (Campaign::is_whole()) {
    EXPECT_GT(met.lost_bets, 0U);
    EXPECT_GT(met.manoeuvres.events_lp_by_lp, 0U);
    EXPECT_GT(met.manoeuvres.events_in_order, 0U);
    EXPECT_GT(met.moved_lps, 0U);
  }
}

TEST(RandomModelsOnThreads, MatchTheEventListOnEveryRankAndThroughSnapshots) {
  const Coverage met = Campaign{
      .first_seed = 2'000'000'000,
      .models = 8,
      .schedules = 2,
      .engine = Engine::optimistic,
      .write =
          [](std::uint64_t seed) {
            return with_ample_backlog(seed % 2 == 0 ? Script(seed) : Script::with_lookahead(seed));
          },
      .adjust =
          [](Schedule& it) {
            it.ranks = 2 + it.options.threads % 2;
            it.options.threads = 1 + it.options.emulation.seed % 2;
            it.options.optimism = Optimism::automatic;
            it.options.max_memory = 0;
            it.resumes = it.options.emulation.seed % 3 == 0;
          }}.run();
  if (Campaign::is_whole()) {
    EXPECT_GT(met.statistics.rolled_back_events, 0U);
    EXPECT_GT(met.events_without_history, 0U);
    EXPECT_GT(met.resumptions, 0U);
  }
}

TEST(RandomModelsOnThreads, MatchTheEventListThroughSnapshots) {
  const Coverage met = Campaign{
      .first_seed = 2'000'000'000,
      .models = 20,
      .schedules = 1,
      .engine = Engine::optimistic,
      .most_workers = 4,
      .adjust = [](Schedule& it) {
        it.resumes = true;
      }}.run();
  if (Campaign::is_whole()) {
    EXPECT_GT(met.resumptions, 0U);
  }
}

// Here for the sanitizers: the emulated engine reaches rare paths that a few real threads seldom
// do.
TEST(RandomModelsEmulated, MatchTheEventList) {
  const Coverage met = Campaign{.first_seed = 3'000'000'000, .models = 40, .schedules = 2}.run();
  if (Campaign::is_whole()) {
    EXPECT_GT(met.statistics.secondary_rollbacks, 0U);
  }
}

TEST(RandomModelsEmulated, MatchTheEventListThroughEveryManoeuvre) {
  const Coverage met = Campaign{.first_seed = 3'000'000'000,
                                .models = 60,
                                .schedules = 2,
                                .most_workers = 8,
                                .write = Script::with_lookahead,
                                .adjust = follow_whims}
                           .run();
  if (Campaign::is_whole()) {
    EXPECT_GT(met.manoeuvres.late_losses, 0U);
  }
}

}  // namespace
}  // namespace tidewarp::test
