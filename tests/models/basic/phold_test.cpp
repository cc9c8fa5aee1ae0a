#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "models/basic/phold.hpp"
#include "tests/models/run_model.hpp"
#include "tests/optimisms.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {
namespace {

models::Result phold(const models::Assignments& set, const models::Request& request) {
  const models::Model model = models::phold_model();
  return run_model(model, models::Settings(model.parameters, set), request);
}

/// PHOLD on the 128-bit multiplicative generator for which ROOT-Sim and Devastator give its counts.
struct PeerPhold {
  __extension__ using Wide = unsigned __int128;
  struct Token {};

  double draw() {
    state *= Wide{0x0fc94e3bf4e9ab32} << 64U | 0x866458cd56f5e605;
    return static_cast<double>(static_cast<std::uint64_t>(state >> 75U)) * 0x1p-53;
  }
  void start(Context& ctx) {
    state = 2 * index(ctx.id()) + 1;
    ctx.send(ctx.self(*this), 0.1 - std::log(1 - draw()), Token{});
  }
  void handle(Context& ctx, const Token& token) {
    auto target = ctx.self(*this);
    if (draw() <= 0.25)
      target = all[static_cast<std::size_t>(draw() * static_cast<double>(all.size()))];
    ctx.send(target, 0.1 - std::log(1 - draw()), token);
  }

  Wide state = 0;
  Group<PeerPhold> all;
};

TEST(Phold, CommitsTheCountsThatOtherKernelsDo) {
  const auto events = [](const Options& options, std::size_t lps, Time end) {
    Simulation sim(options);
    const auto all = sim.add<PeerPhold>(lps);
    for (const auto lp : all) sim[lp].all = all;
    return sim.run_until(end).committed_events;
  };
  for (const Options& options : {Options{.threads = 1}, Options{.threads = 2},
                                 Options{.threads = 2, .optimism = Optimism::plain}}) {
    EXPECT_EQ(events(options, 1024, 1000), 930'658U);
    EXPECT_EQ(events(options, 131'072, 10), 1'179'592U);
  }
}

TEST(Phold, RunsAtTheRateOfItsParameters) {
  const auto result = phold({{"lps", "50"}, {"events", "4"}, {"lookahead", "0.5"}, {"mean", "1.5"}},
                            {.options = {.threads = 1}, .end = 1000});
  // 200 renewal processes, each with a count of mean 500 and variance 1000 * 1.5^2 / 2^3.
  EXPECT_NEAR(result.outcome.results["events"].get<double>(), 100'000, 5 * std::sqrt(200 * 281.25));
}

TEST(Phold, TracesEachEventAndItsTarget) {
  double rows = 0;
  double remote = 0;
  std::set<Time> times;
  const auto result =
      phold({{"lps", "10"}, {"ties", "1"}}, {.options = {.threads = 2, .optimism = Optimism::plain},
                                             .end = 500,
                                             .trace = [&](const models::TraceRow& row) {
                                               ++rows;
                                               remote += row.component == "lp" + row.value ? 0 : 1;
                                               times.insert(row.time);
                                             }});
  EXPECT_EQ(rows, static_cast<double>(result.report.committed_events));
  EXPECT_NEAR(remote / rows, 0.25 * 0.9, 0.03);
  EXPECT_LE(times.size(), 500U);
}

TEST(Phold, RefusesSettingsThatCannotRun) {
  using models::InputError;
  EXPECT_TRUE(
      refuses<InputError>([] { phold({{"lookahead", "0"}, {"mean", "0"}}, {}); }, {"delay"}));
  EXPECT_TRUE(refuses<InputError>([] { phold({{"lps", "1000000"}, {"events", "1000000"}}, {}); },
                                  {"limit"}));
}

class PholdWithTies : public testing::TestWithParam<unsigned> {
 protected:
  /// Whether threads roll back is up to the system's scheduler, so under plain optimism it
  /// goes on to further seeds until they have. Every run must agree.
  static void expect_sequential_result(Options options) {
    const models::Assignments set{
        {"ties", "1"}, {"lps", "128"}, {"events", "2"}, {"remote", "0.5"}};
    options.threads = GetParam();
    for (options.seed = 1; options.seed <= 50; ++options.seed) {
      const auto wanted = phold(set, {.options = {.threads = 1, .seed = options.seed}, .end = 40});
      const auto found = phold(set, {.options = options, .end = 40});
      ASSERT_EQ(found.report.engine, Engine::optimistic);
      ASSERT_EQ(found.digest, wanted.digest) << "seed " << options.seed;
      ASSERT_TRUE(found.outcome.results == wanted.outcome.results) << "seed " << options.seed;
      if (options.optimism == Optimism::automatic || found.report.rolled_back_events > 0) return;
    }
    FAIL() << "no run rolled back";
  }
};

TEST_P(PholdWithTies, GivesTheSequentialResultOnEachPartition) {
  for (const Optimism optimism : optimisms) {
    for (const auto partition : {Partition::automatic, Partition::block, Partition::round_robin}) {
      expect_sequential_result({.partition = partition, .optimism = optimism});
    }
    expect_sequential_result({.partition_map =
                                  [](LpId lp, unsigned workers) {
                                    return static_cast<unsigned>(index(lp) * index(lp) / 7 %
                                                                 workers);
                                  },
                              .optimism = optimism});
  }
}

INSTANTIATE_TEST_SUITE_P(Threads, PholdWithTies, testing::Values(2U, 3U, 8U, 32U));

}  // namespace
}  // namespace tidewarp::test
