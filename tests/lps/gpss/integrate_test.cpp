// World's INTEGRATE, against closed forms.

#include <cmath>
#include <numbers>
#include <string>

#include "support.hpp"

namespace tidewarp::test {
namespace {

const std::string decay = "Y EQU 100\nY INTEGRATE (-0.5#Y),25,LOW\nLOW TERMINATE 1\n START 1\n";

TEST(GpssIntegrate, DecayCrossesItsThresholdAfterTwoHalfLives) {
  const StandardReport report = in_both_modes(decay);
  EXPECT_NEAR(report.clock, std::log(4) / 0.5, 1e-8);
  EXPECT_EQ(report.ampervariables[0].value, 25);
  EXPECT_NEAR(last_report(decay, {.constants = {{"Y", 50}}}).clock, std::log(2) / 0.5, 1e-8);
  EXPECT_NEAR(last_report(decay + " CLEAR\nY EQU 200\n START 1").clock, std::log(8) / 0.5, 1e-8);
  EXPECT_NEAR(last_report(decay + "Y EQU 100\n START 1").clock, std::log(16) / 0.5, 1e-8);
}

TEST(GpssIntegrate, ARunThatIsCutShortReportsTheValueAtItsEnd) {
  const StandardReport report = gpss::Program(decay, "test.gps").run({.threads = 1}, 2).reports[0];
  EXPECT_NEAR(report.ampervariables[0].value, 100 / std::numbers::e, 1e-7);
}

TEST(GpssIntegrate, CoupledVariablesMakeASineAndDerivativesReadTheClock) {
  const StandardReport report = last_report(
      "U EQU 0\nW EQU 1\nZ EQU 0\nU INTEGRATE W,0,ZERO\nW INTEGRATE (-U)\nZ INTEGRATE (2#AC1)\n"
      "ZERO SAVEVALUE AT,AC1\n TERMINATE\n GENERATE 10\n SAVEVALUE A,U\n SAVEVALUE B,Z\n TERMINATE "
      "1\n START 1");
  EXPECT_EQ(report.blocks[0].entries, 3);
  EXPECT_NEAR(saved(report, {"AT"})[0], 3 * std::numbers::pi, 1e-8);
  EXPECT_NEAR(saved(report, {"A"})[0], std::sin(10), 1e-8);
  EXPECT_NEAR(saved(report, {"B"})[0], 100, 1e-8);
}

TEST(GpssIntegrate, AVariableThatTurnsAtAThresholdCrossesItOnce) {
  // Up to 10 at time 5, down to 2 at 13, and so on every 12.
  const StandardReport report = last_report(
      "Y EQU 0\nY INTEGRATE X$RATE,10,FULL,2,LOW\n INITIAL X$RATE,2\nFULL SAVEVALUE RATE,-1\n"
      " TERMINATE 1\nLOW SAVEVALUE RATE,2\n TERMINATE\n START 4");
  EXPECT_NEAR(report.clock, 41, 1e-9);
  EXPECT_EQ(entry_counts(report), (Numbers{4, 4, 4, 4}));
}

TEST(GpssIntegrate, ALongStepDoesNotHideTwoCrossings) {
  // 100t - t^2/2 is above 4999.5 only from 99 to 101.
  const auto reports =
      reports_of("Y EQU 0\nY INTEGRATE (100-AC1),4999.5,TOP\nTOP TERMINATE 1\n START 1\n START 1");
  EXPECT_NEAR(reports[0].clock, 99, 1e-8);
  EXPECT_NEAR(reports[1].clock, 101, 1e-8);
}

TEST(GpssIntegrate, TheTransactionOfAThresholdMayHaveToWait) {
  const std::string start =
      "Y EQU 0\nY INTEGRATE 1,2,GO\n GENERATE ,,,1\n SEIZE F\n ADVANCE 7\n RELEASE F\n TERMINATE\n";
  EXPECT_EQ(last_report(start + "GO SEIZE F\n TERMINATE 1\n START 1").clock, 7);
  EXPECT_EQ(last_report(start + "GO GATE NU F\n SEIZE F\n TERMINATE 1\n START 1").clock, 7);
}

TEST(GpssIntegrate, IntegrationOffHoldsTheVariables) {
  EXPECT_NEAR(
      last_report("Y EQU 0\nY INTEGRATE 1,5,GO\n GENERATE ,,2,1\n INTEGRATION OFF\n ADVANCE 10\n"
                  " INTEGRATION ON\n TERMINATE\nGO TERMINATE 1\n START 1")
          .clock,
      15, 1e-9);
}

TEST(GpssIntegrate, ADerivativeMayBeUndefinedWhileNoTimePasses) {
  EXPECT_NEAR(last_report("Y EQU 0\nY INTEGRATE (1/X$D),1,GO\n GENERATE ,,,1\n SAVEVALUE D,4\n"
                          " TERMINATE\nGO TERMINATE 1\n START 1")
                  .clock,
              4, 1e-9);
}

TEST(GpssIntegrate, WhatCannotEndIsAnError) {
  const auto with = [](const std::string& derivative) {
    return "Y EQU 1\nY INTEGRATE " + derivative + ",-1,GO\nGO TERMINATE 1\n START 1";
  };
  EXPECT_TRUE(fails(with("1"), {"limit of time 1e18"}));
  EXPECT_TRUE(fails(with("(Y#Y)"), {"in INTEGRATE", "no finite result"}));
  EXPECT_TRUE(fails(with("(1/X1)"), {"in INTEGRATE", "division by zero"}));
  EXPECT_TRUE(fails("Y EQU 1\nY INTEGRATE (-Y)\n GENERATE 1E12\n TERMINATE 1\n START 1",
                    {"limit of 1000000 steps"}));
  EXPECT_TRUE(is_refused(decay + "Z EQU 1\nZ INTEGRATE 1", {"before the first START"}));
}

}  // namespace
}  // namespace tidewarp::test
