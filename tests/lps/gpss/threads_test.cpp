// The thread count never changes a result. Round-robin parts the LPs that trade transactions, so
// that there is much to roll back.

#include <algorithm>

#include "random_program.hpp"
#include "support.hpp"
#include "tests/optimisms.hpp"
#include "tidewarp/run_error.hpp"

namespace tidewarp::test {
namespace {

/// Expects the sequential reports under each optimism, and gives the events that plain rolled back.
std::uint64_t undone_on_the_way(const std::string& text, Options options) {
  const gpss::Program program(text, "test.gps", {.mode = gpss::Mode::parallel});
  options.partition = Partition::round_robin;
  const auto expected = program.run({.threads = 1, .seed = options.seed}).reports;
  std::uint64_t undone = 0;
  for (const Optimism optimism : optimisms) {
    options.optimism = optimism;
    const gpss::Results results = program.run(options);
    EXPECT_EQ(results.reports, expected)
        << "seed " << options.seed << ", " << options.threads << " threads, optimism "
        << static_cast<int>(optimism) << '\n'
        << text;
    if (optimism != Optimism::plain) continue;
    for (const gpss::Results::Lp& lp : results.lps) undone += lp.rolled_back_events;
  }
  return undone;
}

TEST(GpssThreads, RandomProgramsGiveOneReportOnRealThreads) {
  for (const unsigned threads : {2U, 5U, 32U}) {
    std::uint64_t undone = 0;
    for (std::uint64_t seed = 1; seed <= 6; ++seed) {
      undone += undone_on_the_way(random_program(seed, Times::random),
                                  {.threads = threads, .seed = seed});
    }
    EXPECT_GT(undone, 0U) << threads;
  }
}

TEST(GpssThreads, RandomProgramsGiveOneReportOnEmulatedWorkers) {
  for (std::uint64_t seed = 101; seed <= 130; ++seed) {
    for (const unsigned threads : {2U, 5U, 32U}) {
      const Options options{
          .threads = threads,
          .seed = seed,
          .engine = Engine::emulated,
          .checkpoint_interval = static_cast<unsigned>(seed % 5),
          .cancellation = seed % 2 == 0 ? Cancellation::lazy : Cancellation::aggressive,
          .emulation = {.seed = seed, .jitter = 2}};
      EXPECT_GT(undone_on_the_way(random_program(seed, Times::random), options), 0U) << seed;
    }
  }
}

TEST(GpssThreads, TheToursOfTheLanguageGiveOneReport) {
  for (const char* name : {"tour_h.gps", "tour_world.gps", "ties.gps"}) {
    EXPECT_GT(undone_on_the_way(program_file(name), {.threads = 5, .engine = Engine::emulated}),
              0U);
    undone_on_the_way(program_file(name), {.threads = 2});
  }
}

TEST(GpssThreads, DataStreamsAndIntegralsAreTheSameOnAnyEngine) {
  const gpss::Program program(
      "Y EQU 0\nY INTEGRATE (X$R-Y),1,HIT\n GENERATE ,,,1\n OPEN \"\"\n TERMINATE\n"
      " GENERATE 2,1\n SAVEVALUE R,(RN1/400)\n TERMINATE\nHIT WRITE (Catenate(\"at \",AC1))\n"
      " SEEK (N$HIT/2)\n READ 1\n SAVEVALUE LAST,P1\n TERMINATE 1\n START 20\n START 20",
      "test.gps");
  const gpss::Results expected = program.run({.threads = 1});
  EXPECT_EQ(expected.reports.back().texts.size(), 1U);
  for (const Engine engine : {Engine::optimistic, Engine::emulated})
    EXPECT_EQ(program.run({.threads = 2, .engine = engine}).reports, expected.reports);
}

TEST(GpssThreads, BlocksWriteTheSameBytesOnAnyNumberOfThreads) {
  const gpss::Program program(
      "M MATRIX ML,1,1\n GENERATE 5,4\n BPUTPIC (AC1)\ncame *.***\n SEIZE A\n ADVANCE 2,2\n "
      "RELEASE A\n"
      " SEIZE B\n ADVANCE 3,2\n RELEASE B\n MSAVEVALUE M+,1,1,M1\n BPUTPIC (ML(M,1,1))\nleft "
      "*.***\n"
      " TERMINATE 1\n GENERATE 40,9\n FUNAVAIL B\n ADVANCE 4,1\n FAVAIL B\n TERMINATE\n START 500",
      "test.gps", {.mode = gpss::Mode::parallel});
  const gpss::Results expected = program.run({.threads = 1});
  EXPECT_GE(std::ranges::count(expected.screen, '\n'), 1000);
  std::uint64_t undone = 0;
  for (const Optimism optimism : optimisms) {
    for (const Engine engine : {Engine::optimistic, Engine::emulated}) {
      const gpss::Results results = program.run({.threads = 3,
                                                 .engine = engine,
                                                 .partition = Partition::round_robin,
                                                 .optimism = optimism});
      EXPECT_EQ(results.screen, expected.screen);
      EXPECT_EQ(results.reports, expected.reports);
      for (const gpss::Results::Lp& lp : results.lps) undone += lp.rolled_back_events;
    }
  }
  EXPECT_GT(undone, 0U);
}

TEST(GpssThreads, ARunErrorIsTheSameOnAnyNumberOfThreads) {
  // Were the first segment's LP ahead of the second's, its DEPART would fail too early.
  const gpss::Program program(
      "GENERATE 1,,10.5\n DEPART Q\n TERMINATE 1\n GENERATE 1,,,200\n SEIZE F\n QUEUE Q\n"
      "RELEASE F\n TERMINATE\n START 1000",
      "test.gps");
  for (const Optimism optimism : optimisms) {
    for (const unsigned threads : {1U, 2U, 5U}) {
      try {
        std::ignore = program.run(
            {.threads = threads, .partition = Partition::round_robin, .optimism = optimism});
        ADD_FAILURE() << threads;
      } catch (const RunError& error) {
        EXPECT_EQ(error.time(), 210.5) << error.what();
      }
    }
  }
}

}  // namespace
}  // namespace tidewarp::test
