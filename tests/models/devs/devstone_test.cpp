#include <array>

#include "tests/models/devs/run_devs.hpp"
#include "tests/optimisms.hpp"

namespace tidewarp::models::test {
namespace {

struct StoneCounts {
  const char* type;
  int width;
  int depth;
  int atomics;
  int internal_transitions;
  int external_transitions;
  int events;
};

// As Cadmium v2 and adevs both count them.
constexpr std::array known_counts{
    StoneCounts{"LI", 1, 1, 1, 1, 1, 1},
    StoneCounts{"LI", 2, 2, 2, 2, 2, 2},
    StoneCounts{"LI", 3, 3, 5, 5, 5, 5},
    StoneCounts{"LI", 4, 3, 7, 7, 7, 7},
    StoneCounts{"LI", 10, 10, 82, 82, 82, 82},
    StoneCounts{"LI", 100, 100, 9802, 9802, 9802, 9802},
    StoneCounts{"HI", 1, 1, 1, 1, 1, 1},
    StoneCounts{"HI", 2, 2, 2, 2, 2, 2},
    StoneCounts{"HI", 3, 3, 5, 7, 7, 7},
    StoneCounts{"HI", 4, 3, 7, 13, 13, 13},
    StoneCounts{"HI", 10, 10, 82, 406, 406, 406},
    StoneCounts{"HI", 100, 100, 9802, 490051, 490051, 490051},
    StoneCounts{"HO", 1, 1, 1, 1, 1, 1},
    StoneCounts{"HO", 2, 2, 2, 2, 2, 2},
    StoneCounts{"HO", 3, 3, 5, 7, 7, 7},
    StoneCounts{"HO", 4, 3, 7, 13, 13, 13},
    StoneCounts{"HO", 10, 10, 82, 406, 406, 406},
    StoneCounts{"HO", 100, 100, 9802, 490051, 490051, 490051},
    StoneCounts{"HOmod", 1, 1, 1, 1, 1, 1},
    StoneCounts{"HOmod", 2, 2, 3, 4, 4, 4},
    StoneCounts{"HOmod", 3, 3, 11, 29, 29, 49},
    StoneCounts{"HOmod", 4, 3, 19, 64, 64, 139},
    StoneCounts{"HOmod", 10, 10, 487, 18712, 18712, 92764},
    StoneCounts{"HOmod", 20, 20, 3972, 689872, 689872, 4097389},
};

void expect_known_counts(const Options& options, int most_events) {
  for (const StoneCounts& known : known_counts) {
    if (known.events > most_events) continue;
    const Result result = run_devs(devstone_model(),
                                   {{"type", known.type},
                                    {"width", std::to_string(known.width)},
                                    {"depth", std::to_string(known.depth)}},
                                   options);
    const Json expected{{"atomics", known.atomics},
                        {"internal_transitions", known.internal_transitions},
                        {"external_transitions", known.external_transitions},
                        {"events", known.events}};
    EXPECT_EQ(result.outcome.results.dump(), expected.dump())
        << known.type << ' ' << known.width << " x " << known.depth;
  }
}

constexpr int all_sizes = 5'000'000;
constexpr int small_sizes = 100'000;

TEST(Devstone, GivesTheKnownCountsSequentially) { expect_known_counts({.threads = 1}, all_sizes); }

TEST(Devstone, GivesTheKnownCountsOnTwoThreads) {
  expect_known_counts({.threads = 2}, all_sizes);
  expect_known_counts({.threads = 2, .optimism = Optimism::plain}, all_sizes);
}

TEST(Devstone, GivesTheKnownCountsOnFiveThreadsWithAScatteredPartition) {
  for (const Optimism optimism : tidewarp::test::optimisms) {
    expect_known_counts({.threads = 5, .partition = Partition::round_robin, .optimism = optimism},
                        small_sizes);
  }
}

TEST(Devstone, GivesTheKnownCountsOnSixteenEmulatedWorkers) {
  for (const Optimism optimism : tidewarp::test::optimisms) {
    expect_known_counts({.threads = 16, .engine = Engine::emulated, .optimism = optimism},
                        small_sizes);
  }
}

TEST(Devstone, RunsNested10000Deep) {
  // Each level has a chain of two atomics, which make one and two transitions.
  const Result result = run_devs(devstone_model(), {{"width", "3"}, {"depth", "10000"}});
  EXPECT_EQ(result.outcome.results["internal_transitions"], 3 * 9999 + 1);
}

TEST(Devstone, RefusesTooManyAtomics) {
  EXPECT_THROW(run_devs(devstone_model(), {{"type", "HOmod"}, {"width", "1000"}}), InputError);
}

}  // namespace
}  // namespace tidewarp::models::test
