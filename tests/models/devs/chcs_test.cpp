#include "tests/models/devs/run_devs.hpp"
#include "tests/optimisms.hpp"

namespace tidewarp::models::test {
namespace {

TEST(Chcs, TreatsEveryPatientOfIts75Villages) {
  const Result result = run_devs(chcs_model(), {});
  const Json& results = result.outcome.results;
  EXPECT_EQ(result.report.lps, 150U);
  EXPECT_EQ(result.report.stop_reason, StopReason::drained);
  EXPECT_EQ(results["generated"], 75 * 1200);
  EXPECT_EQ(results["treated"], 75 * 1200);

  ASSERT_EQ(results["levels"].size(), 4U);
  int arrivals = 0;
  for (const Json& level : results["levels"]) arrivals += level["arrivals"].get<int>();
  EXPECT_EQ(arrivals, 75 * 1200 + results["referred"].get<int>());
  EXPECT_EQ(results["levels"][3]["arrivals"], 64 * 1200);
  // Eight villages of their own, and a tenth of the 64 below; the deviation is 83.
  EXPECT_NEAR(results["levels"][2]["arrivals"].get<double>(), 8 * 1200 + 6.4 * 1200, 350);
}

TEST(Chcs, ALeafFollowsPollaczekKhinchine) {
  // To an end at which all villages are still sending, so that the averages are stationary.
  const Json leaf = run_devs(chcs_model(), {{"patients", "100000"}}, {.threads = 1}, 30'000)
                        .outcome.results["levels"][3];
  EXPECT_NEAR(leaf["mean_wait"].get<double>(), 0.591, 0.012);
  EXPECT_NEAR(leaf["mean_queue_length"].get<double>(), 0.3 * 0.591, 0.004);
  EXPECT_NEAR(leaf["utilization"].get<double>(), 0.3 * (0.3 + 0.9), 0.003);
}

TEST(Chcs, AHospitalOfSeveralDoctorsFollowsErlangC) {
  // M/M/2 at a load of 1: the chance of waiting, and so the mean wait, is 1/3.
  const Json top = run_devs(chcs_model(), {{"fanout", ""},
                                           {"doctors", "2"},
                                           {"assess", "0"},
                                           {"arrival_rate", "1"},
                                           {"patients", "200000"}})
                       .outcome.results["levels"][0];
  EXPECT_NEAR(top["mean_wait"].get<double>(), 1.0 / 3, 0.02);
  EXPECT_NEAR(top["utilization"].get<double>(), 0.5, 0.01);
}

/// Whether real threads roll back is up to the machine, so it goes on, with the patients at a calm
/// and at a crushing rate in turn, until a plain run does.
void expect_sequential_result_through_rollbacks(Options options) {
  for (options.seed = 1; options.seed <= 200; ++options.seed) {
    const Assignments settings{{"patients", "100"},
                               {"referral", "0.5"},
                               {"arrival_rate", options.seed % 2 == 1 ? "0.3" : "1000"}};
    const Result expected = run_devs(chcs_model(), settings, {.threads = 1, .seed = options.seed});
    options.optimism = Optimism::automatic;
    expect_same_run(run_devs(chcs_model(), settings, options), expected);
    options.optimism = Optimism::plain;
    const Result got = run_devs(chcs_model(), settings, options);
    expect_same_run(got, expected);
    if (got.report.rollbacks() > 0) return;
  }
  ADD_FAILURE() << "no run rolled back";
}

TEST(Chcs, GivesTheSequentialResultThroughRollbacksOnAnyThreadsAndPartition) {
  for (const Engine engine : {Engine::optimistic, Engine::emulated}) {
    for (const unsigned threads : {2U, 3U, 8U, 32U}) {
      SCOPED_TRACE(testing::Message()
                   << "engine " << static_cast<int>(engine) << ", " << threads << " threads");
      Options options{.threads = threads, .engine = engine, .emulation = {.latency_ns = 20'000}};
      for (const Partition partition :
           {Partition::automatic, Partition::block, Partition::round_robin}) {
        SCOPED_TRACE(testing::Message() << "partition " << static_cast<int>(partition));
        options.partition = partition;
        expect_sequential_result_through_rollbacks(options);
      }
      options.partition_map = [](LpId lp, unsigned workers) {
        return static_cast<unsigned>(Random(7, index(lp)).below(workers));
      };
      expect_sequential_result_through_rollbacks(options);
    }
  }
}

TEST(Chcs, NeverRollsBackWithNoReferrals) {
  for (const Engine engine : {Engine::optimistic, Engine::emulated}) {
    for (const unsigned threads : {2U, 3U, 8U, 32U}) {
      const Result result =
          run_devs(chcs_model(), {{"patients", "200"}, {"referral", "0"}},
                   {.threads = threads, .engine = engine, .optimism = Optimism::plain});
      EXPECT_EQ(result.report.rollbacks(), 0U) << threads << " threads";
      for (const Statistics& worker : result.report.workers) {
        // Within one centre of an equal share.
        EXPECT_NEAR(static_cast<double>(worker.committed_events) / (4 * 200), 75.0 / threads, 2);
      }
    }
  }
}

TEST(Chcs, TracesByFullPathWithoutChangingTheDigest) {
  const Assignments settings{{"patients", "5"}};
  const auto [rows, digest] = trace_devs(chcs_model(), settings, {.threads = 1}, never);
  EXPECT_EQ(digest, run_devs(chcs_model(), settings).digest);
  for (const Optimism optimism : tidewarp::test::optimisms) {
    EXPECT_EQ(trace_devs(chcs_model(), settings, {.threads = 3, .optimism = optimism}, never).first,
              rows);
  }
  EXPECT_EQ(std::ranges::count(rows, "0.0 chcs.centre1.centre3.centre7.hospital waiting=0"), 1);
}

TEST(Chcs, RefusesAShapeThatDoesNotFitOrIsTooLarge) {
  EXPECT_THROW(run_devs(chcs_model(), {{"fanout", "2,4"}}), InputError);
  EXPECT_THROW(run_devs(chcs_model(), {{"fanout", "1000,1000,1000"}}), InputError);
}

}  // namespace
}  // namespace tidewarp::models::test
