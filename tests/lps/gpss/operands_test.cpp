// Expressions, attributes, functions and distributions.

#include <cmath>
#include <numbers>

#include "support.hpp"

namespace tidewarp::test {
namespace {

/// The value of `operand` for a transaction that is made at time 2 and goes through `blocks`.
double value_of(const std::string& operand, const std::string& definitions = "",
                const std::string& blocks = "") {
  const bool h = definitions.starts_with("SIMULATE");
  return saved(last_report(definitions + "\n GENERATE 2,,,1\n" + blocks + "\n SAVEVALUE RESULT," +
                           operand + (h ? ",XL" : "") + "\n TERMINATE 1\n START 1"),
               {"RESULT"})[0];
}

struct Valued {
  const char* operand;
  double value;
};

TEST(GpssOperands, OperatorsBindAsInWorld) {
  const Valued cases[]{
      {"(1+2#3)", 7},       {"((1+2)#3)", 9},      {"(2*3)", 6},           {"(7/2)", 3.5},
      {"(7\\2)", 3},        {"(7@4)", 3},          {"(2#3^2)", 18},        {"(10-4-3)", 3},
      {"(-AC1^2)", -4},     {"( AC1 + 1 )", 3},    {"1.5E2", 150},         {"(AC1>1&AC1<2)", 0},
      {"(AC1=2|AC1=3)", 1}, {"(AC1'GE'2)", 1},     {"(AC1/=2)", 0},        {"(SQR(8#AC1))", 4},
      {"(ABS(1-AC1))", 1},  {"(INT(AC1#1.9))", 3}, {"(LOG(EXP(AC1)))", 2}, {"(COS(AC1-AC1))", 1}};
  for (const auto& [operand, value] : cases) EXPECT_DOUBLE_EQ(value_of(operand), value) << operand;
}

TEST(GpssOperands, GpssHCutsWhatIsWholeByType) {
  EXPECT_EQ(value_of("7/2", "SIMULATE"), 3);
  EXPECT_EQ(value_of("7./2", "SIMULATE"), 3.5);
  EXPECT_EQ(value_of("V(A)", "SIMULATE\nA VARIABLE 7/AC1*2"), 6);
  EXPECT_EQ(value_of("V(A)", "SIMULATE\nA FVARIABLE 7/2*AC1"), 7);
  EXPECT_EQ(value_of("PH1+PL1", "SIMULATE", "ASSIGN 1,2.5,PH\n ASSIGN 1,0.25,PL"), 2.25);
  EXPECT_EQ(value_of("&I+&R", "SIMULATE\n INTEGER &I\n REAL &R\n LET &I=2.5", "BLET &R=&I/8."),
            2.25);
  EXPECT_EQ(value_of("&A(1)*10+&A(AC1)", "SIMULATE\n INTEGER &A(2)\n LET &A(1)=4", "BLET &A(2)=7"),
            47);
}

TEST(GpssOperands, VariablesAreEvaluatedWhenTheyAreUsed) {
  EXPECT_EQ(value_of("V$B", "A VARIABLE AC1 + 1\nB FVARIABLE V$A/2"), 1.5);
  EXPECT_EQ(value_of("BV$A", "A BVARIABLE AC1'G'1 AND X$K'E'5\n INITIAL X$K,5"), 1);
  EXPECT_EQ(value_of("BV(A)", "SIMULATE\nA BVARIABLE (AC1'G'3)+(AC1'L'1)"), 0);
}

TEST(GpssOperands, AttributesDescribeTheEntities) {
  // From 2 to 4 it has 3 in queue Q and 2 of 5 in storage S, and from 4 to 8 facility F too.
  const std::string blocks =
      "FIRST QUEUE Q,3\n ENTER S,2\n PRIORITY 4\n ADVANCE 2\n DEPART Q,2\n SEIZE F\n TABULATE T\n"
      "ADVANCE 4\n TABULATE T";
  const Valued cases[]{{"AC1", 8},
                       {"C1", 8},
                       {"M1", 6},
                       {"PR", 4},
                       {"XN1", 1},
                       {"TG1", 1},
                       {"Q$Q", 1},
                       {"QM$Q", 3},
                       {"QC$Q", 3},
                       {"QZ$Q", 0},
                       {"QA$Q", 1.25},
                       {"QT$Q", 10.0 / 3},
                       {"S$S", 2},
                       {"R$S", 3},
                       {"SC$S", 2},
                       {"SM$S", 2},
                       {"SA$S", 1.5},
                       {"SR$S", 300},
                       {"ST$S", 6},
                       {"SF$S", 0},
                       {"F$F", 1},
                       {"FC$F", 1},
                       {"FR$F", 500},
                       {"FT$F", 4},
                       {"N$FIRST", 1},
                       {"W$FIRST", 0},
                       {"TB$T", 6},
                       {"TC$T", 2},
                       {"TD$T", std::sqrt(8.0)}};
  for (const auto& [operand, value] : cases) {
    EXPECT_DOUBLE_EQ(value_of(operand, "S STORAGE 5\nT TABLE AC1,0,1,2", blocks), value) << operand;
  }
}

TEST(GpssOperands, EntitiesCanBeAddressedThroughParameters) {
  const std::string blocks = "ASSIGN 1,3\n ASSIGN WHICH,3\n SAVEVALUE *1,42\n QUEUE P1,5";
  for (const std::string operand : {"X3", "X*1", "X*WHICH", "X*P$WHICH", "X(P1)", "(Q*1+37)"}) {
    EXPECT_EQ(value_of(operand, "", blocks), 42) << operand;
  }
  EXPECT_EQ(value_of("F$LATHE", "", "ASSIGN 1,LATHE\n SEIZE P1"), 1);
  EXPECT_EQ(value_of("Q7", "LINE EQU 7", "QUEUE LINE"), 1);
}

TEST(GpssOperands, FunctionsInterpolateOrStep) {
  const auto at = [](const std::string& x, const std::string& points) {
    return value_of("FN$G", "G FUNCTION P1," + points, "ASSIGN 1," + x);
  };
  const std::string points = "\n1,10/3,20\n5,0";
  EXPECT_EQ((Numbers{at("0", "C3" + points), at("2", "C3" + points), at("4.5", "C3" + points),
                     at("9", "C3" + points)}),
            (Numbers{10, 15, 5, 0}));
  EXPECT_EQ((Numbers{at("1", "D3" + points), at("1.1", "D3" + points), at("9", "D3" + points)}),
            (Numbers{10, 20, 0}));
  EXPECT_EQ(at("2", "E2\n1,AC1/2,(AC1#P1)"), 4);
  EXPECT_EQ(at("2", "L2\n1,7/2,8"), 8);
}

TEST(GpssOperands, ExactModeDrawsFromTheLehmerSequence) {
  std::uint64_t x = 266301881;
  Numbers starts;  // of streams 1 and 2
  for (int draw = 1; draw <= 200'001; ++draw) {
    x = x * 742938285 % 2147483647;
    if (draw > 1 && draw % 100'000 == 1) starts.push_back(static_cast<double>(x) / 2147483647);
  }
  EXPECT_EQ(value_of("FRN1", "SIMULATE"), starts[0]);
  EXPECT_EQ(value_of("FRN2", "SIMULATE"), starts[1]);
  EXPECT_EQ(value_of("RN1", "SIMULATE"), std::floor(1000 * starts[0]));
  EXPECT_EQ(value_of("FRN1", "SIMULATE\n RMULT 200000"), starts[1]);
  EXPECT_DOUBLE_EQ(value_of("M1", "SIMULATE", "ADVANCE 10,4"), 6 + 8 * starts[0]);
  EXPECT_EQ(value_of("FRN1", "SIMULATE", "ADVANCE 10"), starts[0]);
}

TEST(GpssOperands, DistributionsHaveTheirTextbookMeansAndVariances) {
  using std::numbers::egamma, std::numbers::pi;
  struct Moments {
    const char* call;
    double mean;
    double variance;
  };
  const Moments cases[]{{"RN1", 499.5, 83333.25},
                        {"Exponential(1,2,3)", 5, 9},
                        {"RVEXPO(1,4)", 4, 16},
                        {"Uniform(1,2,8)", 5, 3},
                        {"DUniform(1,1,6)", 3.5, 35.0 / 12},
                        {"Normal(1,10,2)", 10, 4},
                        {"RVNORM(1,10,2)", 10, 4},
                        {"Triangular(1,0,6,3)", 3, 1.5},
                        {"RVTRI(1,0,0,6)", 2, 2},
                        {"Poisson(1,4)", 4, 4},
                        {"Binomial(1,10,0.3)", 3, 2.1},
                        {"Geometric(1,0.25)", 3, 12},
                        {"NegBinom(1,3,0.5)", 3, 6},
                        {"Gamma(1,1,2,3)", 7, 12},
                        {"Weibull(1,0,2,2)", std::sqrt(pi), 4 - pi},
                        {"Beta(1,0,5,2,3)", 2, 1},
                        {"LogNormal(1,0,0,0.5)", std::exp(0.125), std::exp(0.5) - std::exp(0.25)},
                        {"Laplace(1,1,2)", 1, 8},
                        {"Logistic(1,1,1)", 1, pi * pi / 3},
                        {"ExtValA(1,0,1)", egamma, pi * pi / 6},
                        {"InvGauss(1,0,2,8)", 2, 1},
                        {"Pearson5(1,0,11,12)", 1, 0.1}};
  for (const auto& [call, mean, variance] : cases) {
    const StandardReport::Table table =
        last_report("T TABLE (" + std::string(call) +
                    "),0,1,1\n GENERATE 1\n TABULATE T\n TERMINATE 1\n START 20000")
            .tables[0];
    EXPECT_NEAR(table.mean, mean, 4 * std::sqrt(variance / 20000)) << call;
    EXPECT_NEAR(table.deviation * table.deviation, variance, 0.1 * variance) << call;
  }
}

}  // namespace
}  // namespace tidewarp::test
