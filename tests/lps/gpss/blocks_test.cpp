// Each block in a program that is small enough to work through on paper.

#include "support.hpp"

namespace tidewarp::test {
namespace {

/// Three arrivals, at 1, 2 and 3, of which the middle one has priority 5. `blocks` must bring each
/// to a stop and let it go on; ORDER gets the arrival times as digits, in the order of going on.
double order_of_three(const std::string& blocks, const std::string& other_segments = "") {
  return saved(in_both_modes("GENERATE 1,,,3\n ASSIGN CAME,AC1\n ASSIGN KEY,((AC1+1)@3)\n"
                             "PRIORITY (5#(AC1=2))\n" +
                             blocks + "\nOUT SAVEVALUE ORDER,(10#X$ORDER+P$CAME)\n TERMINATE\n" +
                             other_segments + "\nGENERATE 99\n TERMINATE 1\n START 1"),
               {"ORDER"})[0];
}

TEST(GpssBlocks, GenerateTakesAnOffsetALimitAndAPriority) {
  const StandardReport report = in_both_modes(R"(
    GENERATE 10,,3,4,7
    SAVEVALUE TIMES,(100#X$TIMES+AC1)
    SAVEVALUE RANK,PR
    TERMINATE
    GENERATE 500
    TERMINATE 1
    START 1)");
  EXPECT_EQ(saved(report, {"TIMES", "RANK"}), (Numbers{3'13'23'33, 7}));
  EXPECT_EQ(report.clock, 500);
}

TEST(GpssBlocks, TerminateLowersTheCountByItsOperand) {
  EXPECT_EQ(in_both_modes("GENERATE 2\n ADVANCE 1\n TERMINATE 3\n START 10").clock, 9);
}

TEST(GpssBlocks, AdvanceMultipliesByAFunctionInOperandB) {
  EXPECT_EQ(in_both_modes("TWICE FUNCTION AC1,D1\n0,2\n GENERATE 1\n ADVANCE 7,FN$TWICE\n"
                          "TERMINATE 1\n START 1")
                .clock,
            15);
}

// Arrivals at 2, 4, 6 and 8 hold the facility from 2, 5 and 8 on; the run ends at 9.
constexpr std::string_view one_desk = R"(
    GENERATE 2
    QUEUE LINE
    SEIZE DESK
    DEPART LINE
    ADVANCE 3
    RELEASE DESK
    TERMINATE
    GENERATE 9
    TERMINATE 1
    START 1)";

TEST(GpssBlocks, AFacilityCountsTheHoldInProgress) {
  const StandardReport report = in_both_modes(one_desk);
  EXPECT_EQ(without_owners({report})[0].facilities[0],
            (StandardReport::Facility{"DESK", 3, 7.0 / 9, 7.0 / 3, 1, 1, 0}));
  EXPECT_EQ(entry_counts(report), (Numbers{4, 4, 3, 3, 3, 2, 2, 1, 1}));
  EXPECT_EQ(current_counts(report), (Numbers{0, 1, 0, 0, 1, 0, 0, 0, 0}));
}

TEST(GpssBlocks, AQueueMeasuresTheWaits) {  // which are 0, 1, 2 and, so far, 1
  const StandardReport::Queue queue = in_both_modes(one_desk).queues[0];
  EXPECT_EQ(queue, (StandardReport::Queue{{"LINE", 4, 1, queue.maximum, 4.0 / 9, 1}, 1, 4.0 / 3}));
}

TEST(GpssBlocks, APassThroughAQueueMakesItsMaximumOne) {
  EXPECT_EQ(in_both_modes("GENERATE 1\n QUEUE A\n DEPART A\n TERMINATE 1\n START 5").queues[0],
            (StandardReport::Queue{{"A", 5, 0, 1, 0, 0}, 5, 0}));
}

TEST(GpssBlocks, WaitersGoByPriorityAndThenInTurn) {
  const std::string holder = "GENERATE ,,,1\n SEIZE F\n ADVANCE 10\n RELEASE F\n TERMINATE";
  EXPECT_EQ(order_of_three("SEIZE F\n ADVANCE 1\n RELEASE F", holder), 213);
  EXPECT_EQ(order_of_three("GATE NU F", holder), 213);
  EXPECT_EQ(order_of_three("TEST E F$F,0", holder), 213);
  EXPECT_EQ(order_of_three("ENTER S\n ADVANCE 1\n LEAVE S",
                           "S STORAGE 1\n GENERATE ,,,1\n ENTER S\n ADVANCE 10\n LEAVE S\n"
                           "TERMINATE"),
            213);
}

TEST(GpssBlocks, OnlyWorldHandsAFacilityOverAtTheRelease) {
  const std::string text = "GENERATE 1\n SEIZE F\n ADVANCE 5\n RELEASE F\n TERMINATE 1\n START 1";
  EXPECT_EQ(last_report(text, {.dialect = gpss::Dialect::world}).facilities[0].entries, 2);
  EXPECT_EQ(last_report(text, {.dialect = gpss::Dialect::h}).facilities[0].entries, 1);
}

TEST(GpssBlocks, OnlyInGpssHDoesARefusalHoldUpTheGenerate) {
  const std::string text =
      "GENERATE 1\n SEIZE F\n ADVANCE 100\n TERMINATE\n GENERATE 9.5\n TERMINATE 1\n START 1";
  for (const gpss::Mode mode : {gpss::Mode::exact, gpss::Mode::parallel}) {
    EXPECT_EQ(last_report(text, {gpss::Dialect::world, mode}).blocks[0].entries, 9);
    EXPECT_EQ(last_report(text, {gpss::Dialect::h, mode}).blocks[0].entries, 2);
  }
}

TEST(GpssBlocks, AStorageLetsASmallRequestPassALargeOne) {
  // 4 units are in from 1 to 11, 1 from 3 to 13, and the 3 asked for at 2 from 11 to 21.
  const std::string text = R"(
    ROOM STORAGE 5
    WANT FUNCTION AC1,D3
    1,4/2,3/3,1
    GENERATE 1,,,3
    ASSIGN 1,FN$WANT
    ENTER ROOM,P1
    ADVANCE 10
    LEAVE ROOM,P1
    TERMINATE 1
    START 3)";
  for (const std::string dialect : {"", "SIMULATE"}) {
    EXPECT_EQ(in_both_modes(dialect + text).storages[0],
              (StandardReport::Storage{{"ROOM", 8, 0, 5, 80.0 / 21, 10}, 5, 80.0 / 21 / 5, 0}));
  }
}

TEST(GpssBlocks, TestKnowsTheSixRelations) {
  const std::pair<const char*, int> passes[]{{"E", 1},  {"NE", 9}, {"L", 2},
                                             {"LE", 3}, {"G", 7},  {"GE", 8}};
  for (const auto& [relation, count] : passes) {
    EXPECT_EQ(in_both_modes("GENERATE 1\n TEST " + std::string(relation) +
                            " AC1,3,NO\n TERMINATE 1\nNO TERMINATE 1\n START 10")
                  .blocks[2]
                  .entries,
              count)
        << relation;
  }
}

TEST(GpssBlocks, ATestWithNoExitWaitsForItsCondition) {
  const std::string ticker = "GENERATE 10\n SAVEVALUE TURN+,1\n TERMINATE";  // KEY is 2, 0, 1
  EXPECT_EQ(order_of_three("TEST E X$TURN,(P$KEY+1)", ticker), 231);
  EXPECT_EQ(order_of_three("ASSIGN KEY+,1\n TEST E P$KEY,X$TURN", ticker), 231);
  EXPECT_EQ(order_of_three("TEST L P$KEY,X$TURN", ticker), 231);
  EXPECT_EQ(order_of_three("TEST GE (X$TURN-1),P$KEY", ticker), 231);
  EXPECT_EQ(order_of_three("TEST G P$KEY,(2-X$TURN)", ticker), 132);
  EXPECT_EQ(order_of_three("TEST GE P$KEY,(3-X$TURN)", ticker), 132);
  EXPECT_EQ(order_of_three("TEST G X$TURN,(P$KEY+P$CAME)", ticker), 213);
}

TEST(GpssBlocks, LogicSetsResetsAndInvertsTheSwitchThatAGateWatches) {
  const StandardReport report = in_both_modes(R"(
    GENERATE ,,,1
    GATE LS DOOR
    SAVEVALUE OPENED,AC1
    GATE LR DOOR
    SAVEVALUE SHUT,AC1
    GATE LS DOOR,SKIP
    SAVEVALUE WRONG,1
SKIP GATE LS DOOR
    TERMINATE 1
    GENERATE 4,,,1
    LOGIC S DOOR
    ADVANCE 2
    LOGIC R DOOR
    ADVANCE 3
    LOGIC I DOOR
    TERMINATE
    START 1)");
  EXPECT_EQ(saved(report, {"OPENED", "SHUT", "WRONG"}), (Numbers{4, 6, 0}));
  EXPECT_EQ(report.clock, 9);
  EXPECT_EQ(report.logic_switches[0], (StandardReport::Value{"DOOR", 1}));
}

TEST(GpssBlocks, AGateTellsAnEmptyStorageFromAFullOne) {
  const std::pair<const char*, int> passes[]{{"SE", 1}, {"SNE", 4}, {"SF", 2}, {"SNF", 3}};
  for (const auto& [state, count] : passes) {  // it holds 0, 1, 2, 3 and 3 at the five looks
    EXPECT_EQ(in_both_modes("S STORAGE 3\n GENERATE 2,,,3\n ENTER S\n TERMINATE\n GENERATE 2,,1\n"
                            "GATE " +
                            std::string(state) + " S,NO\n TERMINATE 1\nNO TERMINATE 1\n START 5")
                  .blocks[5]
                  .entries,
              count)
        << state;
  }
}

TEST(GpssBlocks, TransferGoesWhereAFunctionOrAParameterSays) {
  const StandardReport report = in_both_modes(R"(
WAY  FUNCTION AC1,D2
1,ONE/2,TWO
     GENERATE 1
     TRANSFER FN,WAY
ONE  TRANSFER SBR,SUB,BACK
     TRANSFER ,DONE
TWO  ASSIGN BACK,DONE
     TRANSFER P,BACK
SUB  SAVEVALUE CALLS+,1
     TRANSFER P,BACK,1
DONE TERMINATE 1
     START 3)");
  EXPECT_EQ(entry_counts(report), (Numbers{3, 3, 1, 1, 2, 2, 1, 1, 3}));
}

TEST(GpssBlocks, TransferBothAndAllTakeTheFirstBlockThatAdmits) {
  const std::string desks = R"(
A SEIZE 1
  ADVANCE 10
  RELEASE 1
  TERMINATE 1
B SEIZE 2
  ADVANCE 4
  RELEASE 2
  TERMINATE 1
C SEIZE 3
  ADVANCE 0.5
  RELEASE 3
  TERMINATE 1
  START 4)";
  const auto uses = [&desks](const std::string& transfer) {
    const Numbers counts = entry_counts(in_both_modes("GENERATE 1,,,4\n" + transfer + desks));
    return Numbers{counts[2], counts[6], counts[10]};
  };
  EXPECT_EQ(uses("TRANSFER BOTH,A,B"), (Numbers{1, 3, 0}));  // B from 2, 6 and 10
  EXPECT_EQ(uses("TRANSFER BOTH,,C"), (Numbers{1, 0, 3}));
  EXPECT_EQ(uses("TRANSFER ALL,A,C,4"), (Numbers{1, 1, 2}));
}

TEST(GpssBlocks, TransferByChanceSendsItsShareToC) {
  for (const std::string share : {".25", "0.25", "250", "(1/4)"}) {
    const Numbers counts = entry_counts(last_report(
        "GENERATE 1\n TRANSFER " + share + ",B,C\nB TERMINATE 1\nC TERMINATE 1\n START 10000"));
    EXPECT_NEAR(counts[3], 2500, 4 * 43.3) << share;
  }
  const Numbers picks = entry_counts(last_report(
      "GENERATE 1\n TRANSFER PICK,B,C\nB TERMINATE 1\n TERMINATE 1\nC TERMINATE 1\n START 9000"));
  for (std::size_t block = 2; block < 5; ++block) EXPECT_NEAR(picks[block], 3000, 4 * 44.7);
}

TEST(GpssBlocks, AssignSavevalueLoopAndMarkKeepValues) {
  const StandardReport report = in_both_modes(R"(
TEN  FUNCTION AC1,D1
0,10
     GENERATE 5
     ASSIGN N,6
     ASSIGN N-,3
     ASSIGN N+,1
     ASSIGN SCALED,2.5,TEN
MORE SAVEVALUE SUM+,P$N
     SAVEVALUE OWED-,2
     ADVANCE 1
     LOOP N,MORE
     SAVEVALUE AGE,M1
     MARK
     ADVANCE 0.25
     MARK STAMP
     ADVANCE 0.5
     SAVEVALUE NEW,M1
     SAVEVALUE SINCE,MP$STAMP
     SAVEVALUE SCALED,P$SCALED
     TERMINATE 1
     START 1)");
  EXPECT_EQ(saved(report, {"SUM", "OWED", "AGE", "NEW", "SINCE", "SCALED"}),
            (Numbers{10, -8, 4, 0.75, 0.5, 25}));
}

TEST(GpssBlocks, TabulatePutsALimitInTheClassBelowIt) {
  const StandardReport::Table table =
      in_both_modes("T TABLE AC1,2,2,3\n GENERATE 1\n TABULATE T,2\n TERMINATE 1\n START 7")
          .tables[0];
  EXPECT_EQ(table.frequencies, (std::vector<std::int64_t>{4, 4, 6}));
  EXPECT_DOUBLE_EQ(table.mean, 4);
  EXPECT_DOUBLE_EQ(table.deviation * table.deviation, 56.0 / 13);
}

TEST(GpssBlocks, AQtableRecordsTheWaits) {
  const StandardReport report = in_both_modes("W QTABLE LINE,0,1,4" + std::string(one_desk));
  EXPECT_EQ(report.tables[0].frequencies, (std::vector<std::int64_t>{1, 1, 1, 0}));
}

TEST(GpssBlocks, BufferLetsTheOthersOfItsPriorityGoFirst) {
  const auto order = [](const std::string& block) {
    return saved(in_both_modes("GENERATE ,,,1\n SPLIT 1,COPY\n" + block +
                               "\n SAVEVALUE O,(10#X$O+1)\n TERMINATE 1\n"
                               "COPY SAVEVALUE O,(10#X$O+2)\n TERMINATE 1\n START 2"),
                 {"O"})[0];
  };
  EXPECT_EQ(order("PRIORITY 0"), 12);
  EXPECT_EQ(order("BUFFER"), 21);
  EXPECT_EQ(order("PRIORITY 0,BUFFER"), 21);
  EXPECT_EQ(order("PRIORITY 1,BUFFER"), 12);
}

TEST(GpssBlocks, SelectAndCountSearchARangeOfEntities) {
  const auto found = [](const std::string& block) {  // the queues hold 4, 2, 7 and 2
    return saved(in_both_modes("GENERATE ,,,1\n QUEUE 1,4\n QUEUE 2,2\n QUEUE 3,7\n QUEUE 4,2\n"
                               "SEIZE 1\n SEIZE 2\n" +
                               block + "\n SAVEVALUE R,P1\n TERMINATE 1\nNONE SAVEVALUE R,-1\n" +
                               "TERMINATE 1\n START 1"),
                 {"R"})[0];
  };
  EXPECT_EQ(found("SELECT MIN 1,1,4,,Q"), 2);
  EXPECT_EQ(found("SELECT MAX 1,1,4,,Q"), 3);
  EXPECT_EQ(found("SELECT E 1,3,4,2,Q"), 4);
  EXPECT_EQ(found("SELECT G 1,1,4,7,Q,NONE"), -1);
  EXPECT_EQ(found("SELECT NU 1,1,4"), 3);
  EXPECT_EQ(found("COUNT LE 1,1,4,4,Q"), 3);
}

TEST(GpssBlocks, AFamilySplitsAndComesTogetherAgain) {
  const auto meet = [](const std::string& block) {  // the four members come at 1, 2, 3 and 4
    return saved(in_both_modes("GENERATE ,,,1\n SPLIT 3,,SERIAL\n ADVANCE P$SERIAL\n" + block +
                               "\n SAVEVALUE WHO,(10#X$WHO+P$SERIAL)\n SAVEVALUE WHEN,"
                               "(10#X$WHEN+AC1)\n TERMINATE\n GENERATE 9\n TERMINATE 1\n START 1"),
                 {"WHO", "WHEN"});
  };
  EXPECT_EQ(meet("ASSEMBLE 4"), (Numbers{1, 4}));
  EXPECT_EQ(meet("ASSEMBLE 2"), (Numbers{13, 24}));
  EXPECT_EQ(meet("GATHER 3"), (Numbers{123, 333}));
}

TEST(GpssBlocks, MatchWaitsForARelativeAndNotForAStranger) {
  const StandardReport report = in_both_modes(R"(
     GENERATE 1,,,2
     SPLIT 1,SLOW
HERE MATCH THERE
     SAVEVALUE MET,(100#X$MET+10#(AC1-M1)+AC1)
     TERMINATE 1
SLOW ADVANCE (11-4#AC1)
THERE MATCH HERE
     TERMINATE
     START 2)");
  EXPECT_EQ(saved(report, {"MET"})[0], 25'18);  // born at 2, met at 5; born at 1, met at 8
}

TEST(GpssBlocks, AUserChainKeepsTheOrderThatLinkAsksFor) {
  const auto order = [](const std::string& link, const std::string& unlink) {
    return order_of_three("LINK C," + link, "GENERATE 10\n UNLINK " + unlink + "\n TERMINATE");
  };
  EXPECT_EQ(order("FIFO", "C,OUT,1"), 123);
  EXPECT_EQ(order("LIFO", "C,OUT,1"), 321);
  EXPECT_EQ(order("P$KEY", "C,OUT,1"), 231);
  EXPECT_EQ(order("PR", "C,OUT,1"), 213);
  EXPECT_EQ(order("FIFO", "C,OUT,1,BACK"), 321);
  EXPECT_EQ(order("FIFO", "C,OUT,ALL"), 213);
  EXPECT_EQ(order("FIFO", "C,OUT,ALL,KEY,1"), 3);
  EXPECT_EQ(order("FIFO", "GE C,OUT,1,KEY,1"), 13);
}

TEST(GpssBlocks, LinkWithOperandCLetsOneByWhileTheChainIsAtRest) {
  // The first passes; the others wait from 2 to 6 and from 3 to 11.
  const StandardReport report = in_both_modes(R"(
     GENERATE 1,,,3
     LINK C,FIFO,WORK
WORK ADVANCE 5
     UNLINK C,WORK,1,,,LAST
     TERMINATE
LAST TERMINATE 1
     START 1)");
  EXPECT_EQ(report.user_chains[0], (StandardReport::Contents{"C", 2, 0, 2, 12.0 / 16, 6}));
}

/// A job of 10 from time 1, and one of 3 at time 5 that takes the facility by `preempt`.
Numbers preempted(const std::string& preempt, const std::string& priority = "1") {
  return saved(in_both_modes(R"(
     GENERATE 1,,,1
     ASSIGN LEFT,0
     SEIZE F
     ADVANCE 10
     RELEASE F
AWAY SAVEVALUE FIRST,AC1
     SAVEVALUE LEFT,P$LEFT
     TERMINATE 1
     GENERATE 5,,,1,)" + priority +
                             "\n" + preempt + R"(
     ADVANCE 3
     RETURN F
     SAVEVALUE SECOND,AC1
     TERMINATE 1
     START 2)"),
               {"FIRST", "SECOND", "LEFT"});
}

TEST(GpssBlocks, PreemptSuspendsTheOwnerUntilTheReturn) {
  EXPECT_EQ(preempted("PREEMPT F", "0"), (Numbers{14, 8, 0}));
  EXPECT_EQ(preempted("PREEMPT F,PR"), (Numbers{14, 8, 0}));
  EXPECT_EQ(preempted("PREEMPT F,PR", "0"), (Numbers{11, 14, 0}));
  EXPECT_EQ(preempted("PREEMPT F,PR,AWAY,LEFT,RE"), (Numbers{5, 8, 6}));
}

TEST(GpssBlocks, PreemptionsByPriorityNest) {
  const StandardReport report = in_both_modes(R"(
    GENERATE 1,,,3
    PRIORITY AC1
    PREEMPT F,PR
    ADVANCE 10
    RETURN F
    SAVEVALUE PR,AC1
    TERMINATE 1
    START 3)");
  EXPECT_EQ(saved(report, {"1", "2", "3"}), (Numbers{31, 22, 13}));
  EXPECT_EQ(report.facilities[0].entries, 3);
}

}  // namespace
}  // namespace tidewarp::test
