#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <set>

#include "placement/balancer.hpp"
#include "placement/partition.hpp"
#include "steering/bookmaker.hpp"

namespace tidewarp::test {
namespace {

struct Idler {};

/// Each of 100 LPs in a chain has 40 events, of which those of the first ten take 900 ns, not 100.
std::vector<unsigned> balance_a_chain() {
  const Options options{.threads = 1};
  detail::LpTable lps(options);
  lps.add(detail::lp_type<Idler>, 100, [](void* memory, std::size_t) { new (memory) Idler; });
  detail::Survey survey;
  for (std::uint32_t i = 0; i < 4000; ++i) {
    const LpId lp{i % 100};
    survey.samples.push_back({1.0 * i, 0, lp, i % 100 < 10 ? 900.0F : 100.0F});
    survey.links.push_back({lp, LpId{(i + 1) % 100}, 1000});
  }
  detail::Profile profile(lps.size());
  profile.add(std::move(survey));
  detail::Balancer::Partition by_events(100);
  std::fill(by_events.begin() + 50, by_events.end(), 1);
  const auto better = detail::Balancer(lps, profile, 2).improve(by_events, true);
  return better ? std::vector<unsigned>(better->begin(), better->end()) : std::vector<unsigned>{};
}

TEST(Balancer, WeighsLpsByTheTimeOfTheirEvents) {
  const std::vector<unsigned> workers = balance_a_chain();
  ASSERT_EQ(workers.size(), 100U);
  std::array<double, 2> loads{};
  for (std::size_t lp = 0; lp < workers.size(); ++lp) loads.at(workers[lp]) += lp < 10 ? 9 : 1;
  EXPECT_NEAR(loads[0], 90, 9);
}

TEST(Partition, LeavesNoWorkerMoreThanSomeMustHaveWhereEachHasFewLps) {
  const Options options{.threads = 1};
  detail::LpTable lps(options);
  lps.add(detail::lp_type<Idler>, 6, [](void* memory, std::size_t) { new (memory) Idler; });
  // An even share is 4, and the cut nearest to that leaves 9 to two workers, as 2 and 7 or 7 and 2.
  const detail::Table<double> weights{1, 2, 2, 5, 1, 1};
  const auto owners = detail::cut_at_weak_bonds(lps, weights, 3);
  std::array<double, 3> loads{};
  for (std::size_t lp = 0; lp < owners.size(); ++lp) loads.at(owners[lp]) += weights[lp];
  EXPECT_EQ(std::ranges::max(loads), 5);
}

TEST(Bookmaker, ThatIsWaryDoesNotBetOnWorkersKeepingApartIfALeastDelayWillDo) {
  const Options options{.threads = 1};
  detail::LpTable lps(options);
  lps.add(detail::lp_type<Idler>, 4, [](void* memory, std::size_t) { new (memory) Idler; });
  // Two pairs, each on its own worker, with 20 events in one least delay.
  detail::Survey survey;
  for (std::uint32_t i = 0; i < 4000; ++i) {
    survey.samples.push_back({1.0 * i, 0, LpId{i % 4}, 100});
    survey.links.push_back({LpId{i % 4}, LpId{(i % 4) ^ 1U}, 20});
  }
  detail::Profile profile(lps.size());
  profile.add(std::move(survey));
  const auto span = [&](bool wary) {
    return detail::find_bet(lps, profile, {0, 0, 1, 1}, 2, 10, wary)
        .value_or(detail::Bet{.span = 0})
        .span;
  };
  EXPECT_EQ(span(false), never);
  EXPECT_EQ(span(true), 20);
}

// NOLINTBEGIN(concurrency-mt-unsafe): it is the C library's own generator that is at stake.
TEST(GraphCut, LeavesTheHostsRandAndSignalHandlersAlone) {
  if (!detail::can_cut_graphs()) GTEST_SKIP() << "built without METIS";
  detail::Graph graph{{detail::Table<double>(64, 1.0)}, {}};
  for (std::uint32_t i = 0; i < 63; ++i) graph.edges.push_back({i, i + 1, 1});
  struct sigaction ours{};
  struct sigaction before{};
  struct sigaction after{};
  ours.sa_sigaction = [](int, siginfo_t*, void*) {};
  ours.sa_flags = SA_SIGINFO;
  sigaction(SIGTERM, &ours, &before);
  std::srand(7);
  const int expected = std::rand();
  std::srand(7);

  const auto parts = detail::cut_graph(graph, 4);
  sigaction(SIGTERM, &before, &after);
  EXPECT_EQ(std::set(parts.begin(), parts.end()).size(), 4U);
  EXPECT_EQ(std::rand(), expected);
  EXPECT_EQ(after.sa_sigaction, ours.sa_sigaction);
  EXPECT_NE(after.sa_flags & SA_SIGINFO, 0);
}
// NOLINTEND(concurrency-mt-unsafe)

}  // namespace
}  // namespace tidewarp::test
