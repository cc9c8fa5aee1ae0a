// The control statements, the overrides and the report.

#include "support.hpp"
#include "tests/optimisms.hpp"
#include "tidewarp/simulation.hpp"

namespace tidewarp::test {
namespace {

// Arrivals at 10, 20 and so on each hold the desk for 4.
std::string shop(const std::string& controls) {
  return "HOLD EQU 4\nIN GENERATE 10\n SEIZE DESK\nWORK ADVANCE HOLD\n RELEASE DESK\n"
         "SAVEVALUE DONE+,1\n TERMINATE 1\n" +
         controls;
}

TEST(GpssControls, ASecondStartGoesOnFromTheFirst) {
  const auto reports = reports_of(shop("START 2,NP\n START 3"));
  ASSERT_EQ(reports.size(), 2U);
  EXPECT_EQ((Numbers{reports[0].clock, reports[1].clock}), (Numbers{24, 54}));
  EXPECT_FALSE(reports[0].printed);
  EXPECT_EQ(reports[1], last_report(shop("START 5")));
}

TEST(GpssControls, ResetStartsTheStatisticsAgainAndKeepsTheState) {
  const StandardReport report = in_both_modes(shop("START 2\n RESET\n START 3"));
  EXPECT_EQ((Numbers{report.clock, report.relative_clock}), (Numbers{54, 30}));
  EXPECT_EQ(report.facilities[0], (StandardReport::Facility{"DESK", 3, 0.4, 4}));
  EXPECT_EQ(saved(report, {"DONE"})[0], 5);
}

TEST(GpssControls, WhatIsInsideAtAResetCountsAsAnEntry) {
  const StandardReport report = in_both_modes(
      "GENERATE 1\n QUEUE Q\n SEIZE F\n ADVANCE 99\n TERMINATE\n GENERATE 3.25\n"
      "TERMINATE 1\n START 1\n RESET\n START 1");
  EXPECT_EQ(entry_counts(report), (Numbers{3, 5, 0, 1, 0, 1, 1}));
  EXPECT_EQ(report.queues[0].entries, 6);
}

TEST(GpssControls, ClearStartsFromNothing) {
  EXPECT_EQ(in_both_modes(shop("START 7\n CLEAR\n START 3")), in_both_modes(shop("START 3")));
  EXPECT_EQ(saved(in_both_modes(shop("START 7\n CLEAR OFF\n START 3")), {"DONE"})[0], 10);
  EXPECT_EQ(
      saved(in_both_modes(shop("START 7\n CLEAR\n INITIAL X$DONE,20\n START 3")), {"DONE"})[0], 23);
}

TEST(GpssControls, TheStreamsGoOnAfterAClearUnlessRmultSetsThem) {
  for (const gpss::Mode mode : {gpss::Mode::exact, gpss::Mode::parallel}) {
    const auto reports = reports_of(
        "GENERATE 5,5\n TERMINATE 1\n RMULT 7\n START 9\n CLEAR\n START 9\n CLEAR\n RMULT 7\n"
        "START 9\n CLEAR\n RMULT 8\n START 9",
        {.mode = mode});
    EXPECT_NE(reports[1].clock, reports[0].clock);
    EXPECT_EQ(reports[2].clock, reports[0].clock);
    EXPECT_NE(reports[3].clock, reports[0].clock);
  }
}

TEST(GpssControls, BlocksNamesAndCapacitiesCanChangeBetweenStarts) {
  EXPECT_EQ(in_both_modes(shop("START 1\n CLEAR\nWORK ADVANCE 7\n START 1")).clock, 17);
  EXPECT_EQ(in_both_modes(shop("START 1\nHOLD EQU 9\n START 1")).clock, 29);
  const StandardReport report = in_both_modes(
      "S STORAGE 1\n GENERATE 1,,,5\n ENTER S\n TERMINATE\n GENERATE 10\n"
      "TERMINATE 1\n START 1\nS STORAGE 3\n START 1");
  EXPECT_EQ(report.storages[0].current, 3);
  EXPECT_EQ(report.storages[0].waiting, 2);
}

TEST(GpssControls, StorageAndInitialTakeLists) {
  const StandardReport report = last_report(
      " SIMULATE\n REALLOCATE COM,9000\n STORAGE S(A),2/S5-S6,7\n INITIAL X1-X2,3/XL(B),.5/LS4\n"
      " GENERATE 1\n TERMINATE 1\n START 1\n END");
  Numbers capacities;
  for (const auto& one : report.storages) capacities.push_back(static_cast<double>(one.capacity));
  EXPECT_EQ(capacities, (Numbers{2, 7, 7}));
  EXPECT_EQ(saved(report, {"1", "2", "B"}), (Numbers{3, 3, 0.5}));
  EXPECT_EQ(report.logic_switches[0], (StandardReport::Value{"4", 1}));
}

TEST(GpssControls, OverridesGiveTheCountAndTheConstants) {
  EXPECT_EQ(last_report(shop(""), {.start = 3}).clock, 34);
  EXPECT_EQ(last_report(shop("START 100"), {.start = 3}).clock, 34);
  EXPECT_EQ(last_report(shop("START 1"), {.constants = {{"hold", 2.5}}}).clock, 12.5);
  EXPECT_TRUE(is_refused(shop("START 1"), {"no EQU defines 'HALT'"}, {.constants = {{"HALT", 1}}}));
  EXPECT_TRUE(is_refused(shop(""), {"no START", "--set start=N"}));
}

TEST(GpssControls, AnEndTimeCutsTheRunShort) {
  const auto reports =
      gpss::Program(shop("START 9\n START 9"), "shop").run({.threads = 1}, 32).reports;
  ASSERT_EQ(reports.size(), 1U);
  EXPECT_EQ(reports[0].clock, 32);
  EXPECT_EQ(reports[0].count_left, 7);
}

// Three segments with uneven rates and amounts. No two departures are at one time.
std::string three_exits(const std::string& controls) {
  return "GENERATE 1,,0.125,30000\n TERMINATE 1\n GENERATE 7,,0.25,5000\n TERMINATE 3\n"
         "GENERATE 9000,,8999.5,4\n TERMINATE 6000\n" +
         controls;
}

TEST(GpssControls, ALargeCountIsSharedOutAndStillEndsAtTheLastTransaction) {
  // By 8,999.5 the first two have counted 9,000 + 3 x 1,286 = 12,858, and the third then 6,000.
  EXPECT_EQ(in_both_modes(three_exits("START 12858")).clock, 8999.125);
  EXPECT_EQ(in_both_modes(three_exits("START 12859")).clock, 8999.5);
  EXPECT_EQ(in_both_modes(three_exits("START 18858")).clock, 8999.5);
  EXPECT_EQ(in_both_modes(three_exits("START 18859")).clock, 9000.125);

  const gpss::Program program(three_exits("START 20000\n START 30000"), "exits");
  const gpss::Results results = program.run({.threads = 1});
  EXPECT_LT(results.lps.back().committed_events, 25'000U / 2) << "of some 25,000 departures";
  for (const Optimism optimism : optimisms) {
    EXPECT_EQ(program.run({.threads = 4, .engine = Engine::emulated, .optimism = optimism}).reports,
              results.reports);
  }
  EXPECT_EQ(program.run({.threads = 1}, 8999.25).reports.at(0).count_left, 20'000 - 12'858);
  EXPECT_TRUE(fails(three_exits("START 100000"), {"no events are left", "31000 of the count"}));
}

TEST(GpssControls, WhatIsPassedOverIsNoted) {
  const gpss::Program program(shop("START 1,,5\n END\n START 2"), "shop");
  ASSERT_EQ(program.notes().size(), 2U);
  EXPECT_NE(program.notes()[0].find("line 10 on comes after END"), std::string::npos);
  EXPECT_NE(program.notes()[1].find("snapshots"), std::string::npos);
}

TEST(GpssControls, TheTraceFollowsATransactionFromBlockToBlock) {
  Simulation simulation({.threads = 1});
  std::string trace;
  std::ignore = gpss::Program(shop("START 1"), "shop")
                    .run({[&]() -> Simulation& { return simulation; }, never,
                          [&](const gpss::Change& change) {
                            trace += std::to_string(static_cast<int>(change.time)) + " " +
                                     change.subject + "=" +
                                     std::to_string(static_cast<int>(change.value)) + "; ";
                          }});
  EXPECT_EQ(trace,
            "10 block 1 (GENERATE)=1; 10 block 2 (SEIZE)=1; 10 facility DESK=1; "
            "10 block 3 (ADVANCE)=1; 14 block 4 (RELEASE)=1; 14 facility DESK=0; "
            "14 block 5 (SAVEVALUE)=1; 14 savevalue DONE=1; 14 block 6 (TERMINATE)=1; ");
}

TEST(GpssReport, HasTheColumnsOfTheStandardReport) {
  EXPECT_EQ(gpss::to_text(last_report(R"(
ROOM STORAGE 4
STAY TABLE M1,2,2,3
     GENERATE 5
     QUEUE LINE
TAKE SEIZE DESK
     ENTER ROOM,2
     ADVANCE 3
     DEPART LINE
     TABULATE STAY
     SAVEVALUE DONE,1.5
     TERMINATE 1
     START 1)")),
            R"(RELATIVE CLOCK: 8.0000   ABSOLUTE CLOCK: 8.0000

LABEL  LOC  BLOCK TYPE  ENTRY COUNT  CURRENT COUNT
         1  GENERATE              1              0
         2  QUEUE                 1              0
TAKE     3  SEIZE                 1              0
         4  ENTER                 1              0
         5  ADVANCE               1              0
         6  DEPART                1              0
         7  TABULATE              1              0
         8  SAVEVALUE             1              0
         9  TERMINATE             1              0

FACILITY  ENTRIES  UTIL.  AVE. TIME  OWNER  INTER  DELAY
DESK            1  0.375      3.000      1      0      0

QUEUE  MAX  CONT.  ENTRY  ENTRY(0)  AVE.CONT.  AVE.TIME  AVE.(-0)
LINE     1      0      1         0      0.375     3.000     3.000

STORAGE  CAP.  CONT.  MAX.  ENTRIES  AVE.C.  UTIL.  AVE.TIME  DELAY
ROOM        4      2     2        2   0.750  0.188     3.000      0

TABLE  ENTRIES   MEAN  STD.DEV.
STAY         1  3.000     0.000
  ABOVE  UP TO  FREQUENCY   CUM.%
  2.000  4.000          1  100.00

SAVEVALUE  VALUE
DONE       1.500
)");
}

}  // namespace
}  // namespace tidewarp::test
