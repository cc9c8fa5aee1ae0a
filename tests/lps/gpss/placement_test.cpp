// Which blocks share an LP, and that the placement does not show in the results.

#include "random_program.hpp"
#include "support.hpp"

namespace tidewarp::test {
namespace {

gpss::Program in_parallel(const std::string& text) {
  return {text, "test.gps", {.mode = gpss::Mode::parallel}};
}

TEST(GpssPlacement, ASharedFacilityAndTheCountEachHaveAnLp) {
  const gpss::Program program = in_parallel(program_file("tugboat.gps"));
  const std::string text = program.explain();
  EXPECT_EQ(text.substr(0, text.find('\n')), "test.gps: GPSS/H, parallel mode, 4 LPs");
  EXPECT_EQ(text.substr(text.find("LP 0")), R"(LP 0 (BERTHA)
  blocks: 1-2, 10-11
  facility: BERTHA

LP 1 (TUGBOAT)
  blocks: 3-9, 14-20
  facility: TUGBOAT

LP 2 (BERTHB)
  blocks: 12-13, 21-22
  facility: BERTHB

LP 3 (termination count)
  holds the termination count, and stops the run
)");
}

TEST(GpssPlacement, ExplainSaysWhatTiesEntitiesTogether) {
  const auto two_desks = [](const std::string& block) {
    return in_parallel("GENERATE 1\n SEIZE 1\n" + block +
                       "\n RELEASE 1\nB SEIZE 2\n RELEASE 2\n TERMINATE 1");
  };
  EXPECT_EQ(two_desks("ADVANCE 1").lps(), 3U);
  const std::tuple<const char*, std::size_t, const char*> cases[]{
      {"ADVANCE (F1+F2)", 2, "block 3 (ADVANCE) on line 3 uses facility 1 and facility 2"},
      {"GATE U P1", 2, "a facility by a computed number"},
      {"ADVANCE (TG1+F2)", 2, "reads the termination count"},
      {"TEST G AC1,5", 1, "waits for something that changes with the clock"},
      {"PREEMPT 2", 2, "can interrupt a transaction"}};
  for (const auto& [block, lps, reason] : cases) {
    const gpss::Program program = two_desks(block);
    EXPECT_EQ(program.lps(), lps) << program.explain();
    EXPECT_NE(program.explain().find(reason), std::string::npos) << program.explain();
  }
}

TEST(GpssPlacement, EachOfManyIndependentPartsIsOneLp) {
  const auto shops = [](int count) {
    std::string text;
    for (int shop = 1; shop <= count; ++shop) {
      for (const char c : std::string_view("GENERATE 1.%1\n SEIZE A%\n ADVANCE 1\n RELEASE A%\n"
                                           "SEIZE B%\n RELEASE B%\n TERMINATE 1\n")) {
        text += c == '%' ? std::to_string(shop) : std::string(1, c);
      }
    }
    return text + "START 500";
  };
  EXPECT_EQ(in_parallel(shops(63)).lps(), 2 * 63 + 1U);
  EXPECT_EQ(in_parallel(shops(64)).lps(), 64 + 1U);
  EXPECT_NE(in_parallel(shops(64)).explain().find("64 independent parts"), std::string::npos);
}

TEST(GpssPlacement, ATransactionTakesAllItIsToTheNextLp) {
  for (const int priority : {0, 127, 128, -1}) {
    const StandardReport report = in_both_modes(
        "GENERATE 0.1,,,1," + std::to_string(priority) +
        "\n SEIZE A\n ADVANCE 0.5\n SAVEVALUE RANK,PR\n SAVEVALUE BORN,(AC1-M1)\n"
        "SPLIT 1,COPY\n TERMINATE\nCOPY SEIZE B\n ADVANCE 1\n SAVEVALUE WHO,(10#XN1+A1)\n"
        "TERMINATE 1\n START 1");
    EXPECT_EQ(saved(report, {"RANK", "WHO"}), (Numbers{static_cast<double>(priority), 21}));
    EXPECT_DOUBLE_EQ(saved(report, {"BORN"})[0], 0.6 - 0.5);
  }
}

TEST(GpssModes, ExactModeHasOneLp) {
  EXPECT_EQ(gpss::Program(program_file("tugboat.gps"), "test.gps").lps(), 1U);
}

TEST(GpssModes, AgreeOnProgramsWithNoRandomnessAndNoTies) {
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    const std::string text = random_program(seed, Times::fixed_and_apart);
    ASSERT_EQ(without_owners(reports_of(text, {.mode = gpss::Mode::parallel})),
              without_owners(reports_of(text, {.mode = gpss::Mode::exact})))
        << "seed " << seed << "\n"
        << text;
  }
}

TEST(GpssModes, BothAgreeWithTheTheoryOfTheMM1Queue) {
  for (const gpss::Mode mode : {gpss::Mode::exact, gpss::Mode::parallel}) {
    const StandardReport report = last_report(
        "GENERATE (Exponential(1,0,2))\n QUEUE Q\n SEIZE F\n DEPART Q\n"
        "ADVANCE (Exponential(2,0,1))\n RELEASE F\n TERMINATE 1\n START 90000",
        {.mode = mode});
    EXPECT_NEAR(report.facilities[0].utilization, 0.5, 0.01);
    EXPECT_NEAR(report.queues[0].average_time, 1, 0.08);
  }
}

TEST(GpssModes, TheKernelsCheckFindsNoStateOutsideAnLp) {
  for (const char* name : {"tour_h.gps", "tour_world.gps"}) {
    const gpss::Program program = in_parallel(program_file(name));
    EXPECT_EQ(program.run({.check = true}).reports, program.run({.threads = 1}).reports) << name;
  }
}

// A line that cost its length for each move would take 7e9 steps here, and run into the time-out.
TEST(GpssLongLines, EachKindOfLineHoldsOverAHundredThousand) {
  struct Line {
    const char* wait;
    const char* free;
  };
  const Line lines[]{{"SEIZE F", "RELEASE F"},
                     {"ENTER S", "LEAVE S"},
                     {"TEST E F$F,0\n SEIZE F", "RELEASE F"},
                     {"TRANSFER BOTH,GO,GO\nGO SEIZE F", "RELEASE F"},
                     {"TEST E P1,X$TURN", "SAVEVALUE TURN+,1"},
                     {"TEST LE P1,X$TURN", "SAVEVALUE TURN+,1"},
                     {"LINK C,P1,GO\nGO BUFFER", "UNLINK C,GO,1"}};
  for (const auto& [wait, free] : lines) {
    for (const gpss::Dialect dialect : {gpss::Dialect::h, gpss::Dialect::world}) {
      // All 120,000 have come by time 1, and then they leave one by one.
      const gpss::Program program(
          "S STORAGE 1\n GENERATE 0.000005,,,120000\nIN ASSIGN 1,(N$IN-1)\n" + std::string(wait) +
              "\n ADVANCE 1\n" + free + "\n TERMINATE 1\n START 120000",
          "test.gps", {dialect, gpss::Mode::parallel});
      const Options options =
          dialect == gpss::Dialect::h
              ? Options{.threads = 1}
              : Options{.threads = 2, .engine = Engine::emulated, .optimism = Optimism::plain};
      EXPECT_NEAR(program.run(options).reports[0].clock, 120'000, 0.001) << wait;
    }
  }
}

}  // namespace
}  // namespace tidewarp::test
