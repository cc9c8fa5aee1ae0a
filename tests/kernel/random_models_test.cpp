#include <gtest/gtest.h>

#include <iostream>

#include "ranks/poll.hpp"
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
  EXPECT_GT(met.late_lps, met.trials / 10);
  EXPECT_GT(met.lost_delays, 0U);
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

Script crowded_devices(std::uint64_t seed) {
  Script script = Script::cascades(seed);
  script.timer_rarity = seed % 2 == 0 ? 0 : 2;
  script.zero_delay_backlog = 2 + seed % 7;
  for (std::size_t i = 0; i < script.builds.size(); i += 2) script.builds[i] = Build::device;
  return script;
}

TEST(RandomModels, LpsThatAreNeverUndonePassTheBacklogsLimitWhereTheyDoOnTheEventList) {
  const Coverage met =
      Campaign{.models = 300, .schedules = 2, .most_workers = 4, .write = crowded_devices}.run();
  if (!Campaign::is_whole()) return;
  EXPECT_GT(met.errors, met.trials / 2);
}

void expect_resumptions(Campaign campaign) {
  campaign.adjust = [](Schedule& it) { it.resumes = true; };
  const Coverage met = campaign.run();
  if (!Campaign::is_whole()) return;
  EXPECT_GT(met.resumptions, met.trials);
  EXPECT_GT(met.resumptions_within_an_instant, met.trials / 10);
}

TEST(RandomModels, ARunThatIsSavedAndResumedUnderOtherSchedulesMatchesTheEventList) {
  expect_resumptions({.models = 200, .schedules = 2, .most_workers = 8});
  expect_resumptions({.models = 150, .schedules = 2, .most_workers = 8, .write = Script::cascades});
}

Campaign over_ranks(std::uint64_t models, Script (*write)(std::uint64_t)) {
  return {.models = models,
          .schedules = 3,
          .write = [=](std::uint64_t seed) { return with_ample_backlog(write(seed)); },
          .adjust = spread_over_ranks};
}

Script any_script(std::uint64_t seed) { return Script(seed); }

TEST(RandomModels, EmulatedRanksMatchTheEventList) {
  expect_hard_going(over_ranks(200, any_script).run());
  expect_hard_going(over_ranks(150, Script::cascades).run());
}

TEST(RandomModels, EmulatedRanksMatchTheEventListInWindowsAndThroughLostBets) {
  Campaign campaign = over_ranks(250, Script::with_lookahead);
  campaign.adjust = [](Schedule& it) {
    spread_over_ranks(it);
    it.options.optimism = Optimism::automatic;
    it.options.max_memory = 0;
  };
  const Coverage met = campaign.run();
  if (!Campaign::is_whole()) return;
  std::cout << met.events_without_history << " of " << met.statistics.committed_events
            << " events in windows, " << met.lost_bets << " lost bets\n";
  EXPECT_GT(met.events_without_history, met.statistics.committed_events / 5);
  EXPECT_GT(met.lost_bets, met.trials / 2);
}

TEST(RandomModelsDeathTest, AFaultInTheAccountingOfMessagesBetweenRanksIsCaught) {
  const auto run_with_fault = [] {
    detail::miscount_for_tests = true;
    std::ignore = over_ranks(20, any_script).run();
    _exit(testing::Test::HasFailure() ? 1 : 0);
  };
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_DEATH(run_with_fault(), "");
}

/// A campaign in which every bet was lost at once, or none was, would pass on a broken kernel.
void expect_manoeuvres(const Coverage& met) {
  if (!Campaign::is_whole() || testing::Test::HasFailure()) return;
  const Manoeuvres& made = met.manoeuvres;
  const std::pair<const char*, std::uint64_t> counts[] = {
      {"changes of way", made.changes_of_way},
      {"parkings", made.parkings},
      {"wakings", made.wakings},
      {"moved LPs", met.moved_lps},
      {"moves within an epoch", made.moves_within_an_epoch},
      {"events LP by LP", made.events_lp_by_lp},
      {"events in order", made.events_in_order},
      {"events in tiers", made.events_in_tiers},
      {"events by generation", made.events_by_generation},
      {"lost bets", met.lost_bets},
      {"late losses", made.late_losses},
      {"anti-messages", met.statistics.anti_messages},
      {"stops", met.stops},
      {"interruptions", met.interruptions},
      {"injections within an instant", met.injections_within_an_instant},
      {"records", met.records}};
  std::cout << met.trials << " schedules";
  for (const auto& [name, count] : counts) {
    std::cout << ", " << count << ' ' << name;
    EXPECT_GT(count, met.trials / 20) << name;
  }
  std::cout << '\n';
}

TEST(RandomModels, LookaheadsThatBreakMatchTheEventListThroughEveryManoeuvre) {
  const Coverage met = Campaign{.models = 400,
                                .schedules = 4,
                                .most_workers = 12,
                                .write = Script::with_lookahead,
                                .adjust = follow_whims}
                           .run();
  expect_manoeuvres(met);
  if (Campaign::is_whole()) {
    EXPECT_GT(met.manoeuvres.broken_lookaheads, met.trials / 4);
    EXPECT_GT(met.errors, met.trials / 10);
  }
}

TEST(RandomModels, WithNoLookaheadMatchTheEventListThroughEveryManoeuvre) {
  expect_manoeuvres(Campaign{.models = 200, .schedules = 3, .adjust = follow_whims}.run());
}

TEST(RandomModels, ZeroDelayCascadesMatchTheEventListThroughEveryManoeuvre) {
  const Coverage met = Campaign{.models = 1000,
                                .schedules = 3,
                                .most_workers = 4,
                                .write = Script::cascades,
                                .adjust = follow_whims}
                           .run();
  if (Campaign::is_whole()) {
    EXPECT_GT(met.lost_bets, met.trials / 2);
    EXPECT_GT(met.manoeuvres.events_in_order, met.trials);
  }
}

// A lost epoch may go back into an instant, in which events of the backlog are then waiting again.
TEST(RandomModels, PassTheBacklogsLimitWhereTheEventListDoesThroughEveryManoeuvre) {
  const auto crowded = [](std::uint64_t seed) {
    Script script(seed);
    script.zero_delay_backlog = 5 + seed % 20;
    return script;
  };
  const Coverage met = Campaign{.models = 300,
                                .schedules = 3,
                                .most_workers = 3,
                                .write = crowded,
                                .adjust = follow_whims}
                           .run();
  if (!Campaign::is_whole()) return;
  EXPECT_GT(met.errors, met.trials);
  EXPECT_GT(met.lost_bets, met.trials);
}

TEST(RandomModels, MatchTheEventListUnderTheGovernor) {
  const auto govern = [](Schedule& it) {
    it.options.optimism = Optimism::automatic;
    it.options.emulation.event_ns = 10'000;  // So that a small model lasts for many trials.
  };
  const Coverage met = Campaign{.models = 200,
                                .schedules = 3,
                                .most_workers = 8,
                                .write = Script::with_lookahead,
                                .adjust = govern}
                           .run();
  if (Campaign::is_whole()) {
    EXPECT_GT(met.moved_lps, 0U);
    EXPECT_GT(met.lost_bets, met.trials / 20);
    EXPECT_GT(met.statistics.committed_events, met.events_without_history);
  }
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
