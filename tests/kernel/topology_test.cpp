#include "drivers/topology.hpp"

#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <numeric>

#include "drivers/claims.hpp"
#include "placement/page_homes.hpp"
#include "placement/seating.hpp"
#include "support/memory_nodes.hpp"
#include "support/shared_pages.hpp"
#include "tests/folder.hpp"
#include "tests/kernel/toys.hpp"

namespace tidewarp::test {
namespace {

using Ids = std::vector<unsigned>;

/// Two sockets of four cores of two threads, numbered as Linux does: a core has i and i + 8.
constexpr const char* server =
    "pack:2 numa:1 core:4 pu:2(indexes=0,8,1,9,2,10,3,11,4,12,5,13,6,14,7,15)";

std::set<unsigned> first_ids(unsigned count) {
  std::set<unsigned> ids;
  while (ids.size() < count) ids.insert(static_cast<unsigned>(ids.size()));
  return ids;
}

Ids ids_of(const std::vector<detail::Processor>& processors, std::size_t count) {
  Ids ids(count);
  for (std::size_t i = 0; i < count; ++i) ids[i] = processors.at(i).id;
  return ids;
}

class Topology : public testing::Test {
 protected:
  void SetUp() override {
    if (!detail::knows_topology()) GTEST_SKIP() << "built without hwloc";
  }
  static Ids best(const char* machine, const std::set<unsigned>& allowed, std::size_t count,
                  const std::set<unsigned>& taken = {}) {
    return ids_of(detail::rank_processors(detail::find_processors(allowed, machine), taken), count);
  }
};

TEST_F(Topology, GivesWholeCoresBeforeTheirSecondThreadsHoweverTheyAreNumbered) {
  EXPECT_EQ(best(server, first_ids(16), 10), (Ids{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}));
  EXPECT_EQ(best("pack:2 core:2 pu:2", first_ids(8), 8), (Ids{0, 2, 4, 6, 1, 3, 5, 7}));
}

TEST_F(Topology, FillsOneSocketFirstWhereNumbersAlternateBetweenSockets) {
  EXPECT_EQ(best("pack:2 core:3 pu:1(indexes=0,2,4,1,3,5)", first_ids(6), 4), (Ids{0, 2, 4, 1}));
}

TEST_F(Topology, KeepsWithinTheAllowedProcessorsAndStartsOnTheSocketWithMost) {
  EXPECT_EQ(best(server, {0, 8, 5, 14, 7}, 5), (Ids{5, 14, 7, 0, 8}));
}

TEST_F(Topology, AvoidsTheCoresOfAnotherRunAndThenItsProcessors) {
  EXPECT_EQ(best("pack:2 core:2 pu:2", first_ids(8), 8, {0}), (Ids{4, 6, 2, 5, 7, 3, 1, 0}));
}

TEST_F(Topology, TakesEachNumaNodeOfAPackageForASocket) {
  const auto all = detail::find_processors(first_ids(128), "pack:2 numa:4 core:16 pu:1");
  ASSERT_EQ(all.size(), 128U);
  for (const detail::Processor& each : all) EXPECT_EQ(each.socket, each.id / 16);
}

TEST_F(Topology, GivesTwoProcessesDifferentSocketsWhileBothLive) {
  const Folder cpus;
  for (const unsigned id : first_ids(16)) cpus.write("cpu" + std::to_string(id) + "/online", "1");
  const auto all = detail::find_processors(first_ids(16), server);
  const auto claimed = [&] { return ids_of(detail::Claims(all, 3, cpus.path()).processors(), 3); };
  {
    const detail::Claims first(all, 3, cpus.path());
    EXPECT_EQ(ids_of(first.processors(), 3), (Ids{0, 1, 2}));
    const pid_t child = fork();
    if (child == 0) _exit(claimed() == Ids{4, 5, 6} ? 0 : 1);
    int status = -1;
    waitpid(child, &status, 0);
    EXPECT_EQ(status, 0);
  }
  EXPECT_EQ(claimed(), (Ids{0, 1, 2}));
}

TEST(Seating, PutsWorkersThatTalkOnOneSocketAndThenLeavesThem) {
  detail::Seating seating({0, 0, 0, 1, 1, 1, 2, 2, 2, 0});
  detail::Seating::Traffic traffic(9, std::vector<std::uint64_t>(9, 1));
  for (unsigned from = 0; from < 9; ++from) traffic[from][(from + 3) % 9] = 100;
  EXPECT_TRUE(seating.regroup(traffic));
  std::set<unsigned> processors;
  for (unsigned worker = 0; worker < 9; ++worker) {
    EXPECT_EQ(seating.socket_of(worker), seating.socket_of(worker % 3));
    processors.insert(seating.processor_of(worker));
  }
  EXPECT_EQ(processors, first_ids(9));
  EXPECT_FALSE(seating.regroup(traffic));
}

TEST(PageHomes, GiveEachPageOnceToTheWorkerWithMostOfIt) {
  detail::LpTable lps({.threads = 1});
  lps.add(detail::lp_type<Hopper>, 40'000,
          [](void* memory, std::size_t) { ::new (memory) Hopper; });
  // Worker 1 has a third of the first half, and all of the second.
  std::array<std::vector<LpId>, 2> own;
  for (std::uint32_t i = 0; i < 40'000; ++i)
    own.at(i % 3 == 0 || i >= 20'000 ? 1 : 0).push_back(LpId{i});
  std::vector pages{detail::pages_under(lps, own[0]), detail::pages_under(lps, own[1])};
  detail::give_each_page_to_one(pages);

  const auto homes_of = [&](std::uint32_t lp) {
    const auto address = reinterpret_cast<std::uintptr_t>(&lps[LpId{lp}]);
    Ids homes;
    for (const unsigned worker : {0U, 1U}) {
      for (const detail::PageUse& use : pages[worker]) {
        if (use.begin <= address && address < use.end) homes.push_back(worker);
      }
    }
    return homes;
  };
  EXPECT_EQ(homes_of(0), Ids{0});
  EXPECT_EQ(homes_of(39'999), Ids{1});
  for (std::uint32_t lp = 0; lp < 40'000; ++lp) ASSERT_EQ(homes_of(lp).size(), 1U) << lp;
}

TEST(PageHomes, AreReachedWithNoChangeToWhatThePagesHold) {
  std::vector<int> numbers(100'000);
  std::iota(numbers.begin(), numbers.end(), 0);
  const std::vector<int> before = numbers;
  const auto begin = reinterpret_cast<std::uintptr_t>(numbers.data());
  if (!detail::move_to_this_node(begin, begin + sizeof(int) * numbers.size())) {
    ASSERT_TRUE(errno == ENOSYS || errno == EPERM) << errno;
    GTEST_SKIP() << "this system moves no pages";
  }
  EXPECT_EQ(numbers, before);
}

TEST(SharedPages, ServeOneNumaNodeEach) {
  detail::SharedPages pages;
  const auto page_for = [&](unsigned node) {
    return reinterpret_cast<std::uintptr_t>(pages.take(65'536, node)) / detail::huge_page;
  };
  const std::uintptr_t first = page_for(0);
  EXPECT_NE(page_for(1), first);
  EXPECT_EQ(page_for(0), first);
}

}  // namespace
}  // namespace tidewarp::test
