#include <algorithm>
#include <atomic>

#include "tests/models/devs/run_devs.hpp"
#include "tests/optimisms.hpp"
#include "tidewarp/devs.hpp"

namespace tidewarp::models::test {
namespace {

constexpr std::array line_styles{"functions", "objects", "devs", "hierarchical"};

/// Lindley's recursion, on the streams of each line's generator and processor.
Json lines_by_lindley(std::uint64_t seed, std::uint64_t lines, Time end) {
  std::uint64_t jobs = 0;
  std::uint64_t id_sum = 0;
  for (std::uint64_t line = 0; line < lines; ++line) {
    Random gaps(seed, devs::first_stream + 4 * line);
    Random services(seed, devs::first_stream + 4 * line + 2);
    Time arrival = 0;
    Time departure = 0;
    for (std::uint64_t id = 1;; ++id, ++jobs) {
      arrival += gaps.exponential(1.0);
      departure = std::max(arrival, departure) + services.exponential(0.8);
      if (departure >= end) break;
      id_sum += id;
    }
  }
  return {{"jobs", jobs}, {"id_sum", id_sum}};
}

TEST(QueueLines, EveryStyleFollowsLindleysRecursionOnAnyThreads) {
  for (const char* style : line_styles) {
    for (const unsigned threads : {1U, 3U}) {
      for (const Optimism optimism : tidewarp::test::optimisms) {
        const Options options{.threads = threads,
                              .seed = 9,
                              .partition = Partition::round_robin,
                              .optimism = optimism};
        const Result result =
            run_devs(queue_lines_model(), {{"lines", "300"}, {"style", style}}, options, 50);
        EXPECT_EQ(result.outcome.results.dump(), lines_by_lindley(9, 300, 50).dump()) << style;
      }
    }
  }
}

TEST(QueueLines, EveryStyleFinishesItsJobsAtTheSameTimes) {
  const auto finishes = [](const char* style) {
    auto rows = trace_devs(queue_lines_model(), {{"lines", "5"}, {"style", style}}, {.threads = 1},
                           50, "jobs")
                    .first;
    std::erase_if(rows, [](const std::string& row) { return row.ends_with("jobs=0"); });
    return rows;
  };
  const std::vector<std::string> expected = finishes("hierarchical");
  EXPECT_EQ(expected.size(), lines_by_lindley(1, 5, 50)["jobs"]);
  for (const char* style : line_styles) EXPECT_EQ(finishes(style), expected) << style;
}

TEST(QueueLines, AJobCostsSevenTransitionsOf2000Atomics) {
  const Result result =
      run_devs(queue_lines_model(), {{"style", "hierarchical"}}, {.threads = 1}, 300);
  EXPECT_EQ(result.report.lps, 2000U);
  // The few jobs still in a line have made some of theirs.
  EXPECT_NEAR(static_cast<double>(result.report.committed_events) /
                  result.outcome.results["jobs"].get<double>(),
              7.03, 0.03);
}

TEST(QueueLines, TheHierarchicalStyleCanBeInterrupted) {
  const Model model = queue_lines_model();
  const std::atomic<bool> interrupt = true;
  const Result result = run_model(model, Settings(model.parameters, {{"style", "hierarchical"}}),
                                  {.end = 1e12, .route{.interrupt = &interrupt}});
  EXPECT_EQ(result.report.stop_reason, StopReason::interrupted);
}

TEST(Cqn, UtilizationIsJobsOverJobsPlusNodesLessOne) {
  struct Case {
    int nodes;
    int jobs;
    Time end;
  };
  for (const Case& each : {Case{256, 4, 1500}, Case{7, 1, 30'000}, Case{1, 2, 10}}) {
    const Result result = run_devs(
        cqn_model(), {{"nodes", std::to_string(each.nodes)}, {"jobs", std::to_string(each.jobs)}},
        {.threads = 1}, each.end);
    const double all = each.nodes * each.jobs;
    EXPECT_NEAR(result.outcome.results["utilization"].get<double>(), all / (all + each.nodes - 1),
                0.01)
        << each.nodes << " nodes";
  }
}

TEST(Cqn, GivesTheSequentialResultThroughRollbacks) {
  const Assignments settings{{"nodes", "256"}};
  const Result expected = run_devs(cqn_model(), settings, {.threads = 1}, 20);
  for (const Optimism optimism : tidewarp::test::optimisms) {
    expect_same_run(run_devs(cqn_model(), settings, {.threads = 3, .optimism = optimism}, 20),
                    expected);
    const Result emulated =
        run_devs(cqn_model(), settings,
                 {.threads = 8, .engine = Engine::emulated, .optimism = optimism}, 20);
    expect_same_run(emulated, expected);
    if (optimism == Optimism::plain) {
      EXPECT_GT(emulated.report.rollbacks(), 0U);
    }
  }
}

TEST(DevsModels, ThoseThatNeverDrainRefuseAnEndlessRun) {
  EXPECT_THROW(run_devs(cqn_model(), {}, {.threads = 1}, never), InputError);
  EXPECT_THROW(run_devs(queue_lines_model(), {}, {.threads = 1}, never), InputError);
}

TEST(DevsModels, EachDrawsABoxForEveryAtomic) {
  const auto boxes = [](const Model& model) {
    const std::string dot = model.dot(Settings(model.parameters, {}));
    std::size_t count = 0;
    for (std::size_t at = 0; (at = dot.find(" [label=", at + 1)) != std::string::npos;) ++count;
    return count;
  };
  EXPECT_EQ(boxes(chcs_model()), 150U);
  EXPECT_EQ(boxes(cqn_model()), 3U * 256);
  EXPECT_EQ(boxes(devstone_model()), 9802U);
  EXPECT_EQ(boxes(queue_lines_model()), 2000U);
}

}  // namespace
}  // namespace tidewarp::models::test
