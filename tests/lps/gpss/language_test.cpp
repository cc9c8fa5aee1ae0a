// Where the dialects part, the warnings, and the language beyond the common blocks.

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "support.hpp"
#include "tests/refusal.hpp"
#include "tidewarp/run_error.hpp"
#include "tidewarp/simulation.hpp"

namespace tidewarp::test {
namespace {

const gpss::Overrides in_h{.dialect = gpss::Dialect::h};

/// One transaction goes through `lines`, which start on line 2, at time 2.
std::string once(const std::string& lines) {
  return " GENERATE ,,2,1\n" + lines + "\n TERMINATE 1\n START 1\n";
}

std::string screen_of(const std::string& text, const std::string& typed = {}) {
  std::optional<Simulation> simulation;
  return gpss::Program(text, "test.gps")
      .run(gpss::Environment{.new_simulation = [&]() -> Simulation& {
                               return simulation.emplace(Options{.threads = 1});
                             },
                             .keyboard = [&] { return typed; }})
      .screen;
}

std::string warnings_of(const std::string& text, const gpss::Overrides& overrides = {}) {
  const gpss::Program program(text, "test.gps", overrides);
  std::string all;
  for (const std::string& warning : program.warnings()) {
    EXPECT_EQ(std::ranges::count(program.notes(), warning), 1);
    all += warning;
  }
  return all;
}

#define EXPECT_HOLDS(text, part) EXPECT_PRED_FORMAT2(testing::IsSubstring, part, text)

TEST(GpssTables, ATableOfRatesEntersTheCountOfEachInterval) {
  // Pairs come at 1, 4, 7, 10 and 13, so the intervals of 5 count 4, 2, 4, 0 and 0.
  const std::string model =
      " SIMULATE\nT TABLE RT,0,2,4,5\n GENERATE 3,,1,5\n TABULATE T,2\n TERMINATE\n";
  const StandardReport report =
      in_both_modes(model + " GENERATE 26\n SAVEVALUE N,TC$T\n TERMINATE 1\n START 1");
  EXPECT_EQ(report.tables[0].frequencies, (std::vector<std::int64_t>{2, 1, 2, 0}));
  EXPECT_DOUBLE_EQ(report.tables[0].mean, 2);
  EXPECT_EQ(saved(report, {"N"})[0], 5);
  // A RESET at 8 keeps the count of the interval in hand.
  EXPECT_EQ(in_both_modes(model + " GENERATE 8\n TERMINATE 1\n START 1\n RESET\n START 1")
                .tables[0]
                .frequencies,
            (std::vector<std::int64_t>{0, 1, 1, 0}));
  EXPECT_TRUE(fails("T TABLE RT,0,1,2,1E-20\n" + once(" TABULATE T"), {"limit of 1e14"}));
}

TEST(GpssControlBlocks, BresetStartsTheStatisticsAgain) {
  // A and B are held from 10 to 14, from 20 to 24, and so on.
  const StandardReport report = in_both_modes(
      " GENERATE 10\n SEIZE A\n SEIZE B\n ADVANCE 4\n RELEASE A\n RELEASE B\n TERMINATE 1\n"
      " GENERATE ,,22,1\n BRESET F$B\n SAVEVALUE C,C1\n TERMINATE\n START 4");
  EXPECT_EQ(report.relative_clock, 22);
  EXPECT_EQ(saved(report, {"C"})[0], 0);
  EXPECT_EQ(entry_counts(report), (Numbers{2, 2, 2, 3, 3, 3, 3, 0, 1, 1, 1}));
  EXPECT_DOUBLE_EQ(report.facilities[0].utilization, 10.0 / 22);
  EXPECT_DOUBLE_EQ(report.facilities[1].utilization, 16.0 / 44);
  EXPECT_TRUE(is_refused(once(" BRESET X1"), {"RESET can spare"}));
}

TEST(GpssControlBlocks, BstorageLetsWaitersIn) {
  const std::string model =
      "S STORAGE 1\n GENERATE ,,,3\n ENTER S\n TERMINATE 1\n GENERATE ,,5,1\n BSTORAGE S(S),";
  const StandardReport report = in_both_modes(model + "3\n TERMINATE\n START 3");
  EXPECT_EQ(report.clock, 5);
  EXPECT_EQ(report.storages[0].capacity, 3);
  EXPECT_TRUE(fails(model + "0\n TERMINATE\n START 3", {"needs a capacity from 1"}));
  EXPECT_TRUE(is_refused(once(" BSTORAGE Q1,2"), {"write BSTORAGE S(NAME),3"}));
}

TEST(GpssControlBlocks, BrmultMovesStreamsAsRmultDoes) {
  const std::string draw = " SAVEVALUE A,FRN2,XL";
  EXPECT_EQ(saved(last_report(once(" BRMULT ,77\n" + draw)), {"A"}),
            saved(last_report(" RMULT ,77\n" + once(draw), in_h), {"A"}));
  const auto reports = reports_of(
      " GENERATE 1\n BRMULT ,(N1/2)\n" + draw + "\n TERMINATE 1\n START 1\n START 1\n START 1",
      {.mode = gpss::Mode::parallel});
  EXPECT_NE(reports[0].savevalues, reports[1].savevalues);
  EXPECT_EQ(reports[1].savevalues, reports[2].savevalues);
  EXPECT_TRUE(fails(once(" BRMULT -1"), {"RMULT needs a number from 0"}));
}

TEST(GpssDialects, AWorldProgramMayHaveSimulate) {
  const std::string text =
      " SIMULATE\n" + once(" ASSIGN 1,2.5 ; its length\n ADVANCE P1\n SAVEVALUE SHARE,(3/4)");
  EXPECT_EQ(last_report(text).clock, 4.5);
  EXPECT_EQ(saved(last_report(text), {"SHARE"}), Numbers{0.75});
  EXPECT_EQ(warnings_of(text), "");
}

TEST(GpssDialects, AGuessThatChangesAValueIsSaid) {
  const std::string text = " SIMULATE\n" + once(" ASSIGN 1,2.5") + " END";
  EXPECT_HOLDS(warnings_of(text), "line 3: GPSS/H cuts this value");
  EXPECT_HOLDS(warnings_of(text), "--set dialect=world");
  EXPECT_EQ(warnings_of(text, in_h), "");
  EXPECT_EQ(warnings_of(" SIMULATE\n" + once(" ASSIGN 1,2")), "");
  EXPECT_HOLDS(warnings_of(" SIMULATE\n" + once(" ADVANCE 2,1 ; work")),
               "line 1: the two dialects draw");
}

TEST(GpssDialects, InHALimitedGenerateDrawsOneMoreGap) {
  const auto third =
      saved(last_report(once(" SAVEVALUE 1,FRN1+FRN1,XL\n SAVEVALUE 1,FRN1,XL")), {"1"});
  EXPECT_EQ(saved(last_report("GENERATE 10,5,,1\n TERMINATE\n GENERATE 100\n SAVEVALUE 1,FRN1,XL\n "
                              "TERMINATE 1\n START 1"),
                  {"1"}),
            third);
}

TEST(GpssDialects, InHSplitCountsItsCopies) {
  const std::string text = once("FORK SPLIT 3,*+3\n SAVEVALUE 1,N$FORK\n TERMINATE 1");
  EXPECT_EQ(saved(last_report(text, in_h), {"1"}), Numbers{4});
  EXPECT_EQ(saved(last_report(text), {"1"}), Numbers{1});
}

TEST(GpssDialects, RvexpoGivesTheTimesThatHDoes) {
  EXPECT_EQ(screen_of(" GENERATE RVEXPO(1,2.2)\n BPUTPIC (AC1)\n *.*\n TERMINATE 1\n START 4"),
            " 0.7\n 2.2\n 5.2\n 5.7\n");
}

TEST(GpssDialects, InHTextPastTheOperandColumnIsAComment) {
  const std::string far = " SIMULATE\n GENERATE 1\n TERMINATE" + std::string(20, ' ') + "1";
  const std::string timer = "\n GENERATE 10.5\n TERMINATE 1\n START 1\n END";
  EXPECT_EQ(last_report(far + " visitor goes home" + timer).clock, 10.5);
  EXPECT_HOLDS(warnings_of(far + timer), "line 3: '1' starts after column 25");
  EXPECT_EQ(last_report(" OPERCOL 40\n" + far + timer).clock, 1);
}

TEST(GpssDialects, HGoesByTheFirstLettersOfAVerb) {
  const std::string text = " SIMULATE\n GENE 5\nTERMS ADVANSE 3\n SEIZ MARKET\n TERM 1\n START 1";
  EXPECT_EQ(last_report(text).clock, 8);
  EXPECT_EQ(last_report(text).facilities.at(0).name, "MARKET");
  EXPECT_EQ(warnings_of(text), "line 3: 'ADVANSE' is read as ADVANCE, by its first letters");
}

TEST(GpssDialects, RareVerbsAndStemsStayFreeAsNames) {
  const StandardReport report = last_report(
      "GENERATE 1\nQUEUE SCAN\nSEIZE MACRO\nLIST ADVANCE 1\nGENER BUFFER\nHERE TERMINATE 1\nSTART "
      "1");
  EXPECT_EQ(report.queues.at(0).name, "SCAN");
  EXPECT_EQ(entry_counts(report).size(), 6U);
}

TEST(GpssDialects, WorldPartsOperandsByBlanksAndHasAWholeRemainder) {
  EXPECT_EQ(last_report(once(" ADVANCE 10 5")), last_report(once(" ADVANCE 10,5")));
  EXPECT_EQ(last_report(once(" ADVANCE 10 5"), in_h).clock, 12);
  EXPECT_EQ(saved(last_report(once(" ADVANCE 23.5\n SAVEVALUE HOUR,(AC1@24)")), {"HOUR"}),
            Numbers{1});
}

TEST(GpssValues, AValueOnADecimalEdgeIsInTheLowerClass) {
  std::string lines = "T TABLE P1,0.1,0.1,10\n";
  for (int tenths = 1; tenths <= 9; ++tenths)
    lines += " ASSIGN 1,0." + std::to_string(tenths) + "\n TABULATE T\n";
  EXPECT_EQ(last_report(once(lines + " ASSIGN 1,0.900001\n TABULATE T")).tables[0].frequencies,
            std::vector<std::int64_t>(10, 1));
}

TEST(GpssValues, TablesTakeGapsAndDifferences) {
  const StandardReport report = in_both_modes(
      "A TABLE IA,0,1,9\nB TABLE X$N-,0,1,9\n GENERATE 3\n SAVEVALUE N+,AC1\n TABULATE A\n "
      "TABULATE B\n TERMINATE 1\n START 3");
  EXPECT_EQ((Numbers{report.tables[0].mean, report.tables[1].mean}), (Numbers{3, 7.5}));
}

TEST(GpssValues, AFamilyIsCountedAndAMarkHasAType) {
  const StandardReport report = last_report(
      once(
          " MARK 1PL\n SAVEVALUE 1,AN1\n SPLIT 2,*+8\n SAVEVALUE 2,AN1\n ADVANCE 4.5\n SAVEVALUE "
          "3,AN1\n"
          " SAVEVALUE 4,MP1PL,XL\n SAVEVALUE 5,MPL1+MP(1)PL,XL\n BUFFER\n TERMINATE 1\n TERMINATE"),
      in_h);
  EXPECT_EQ(saved(report, {"1", "2", "3", "4", "5"}), (Numbers{1, 3, 1, 4.5, 9}));
}

TEST(GpssValues, AFractionalTransferWithNoCSendsTheFractionOn) {
  const Numbers counts = entry_counts(
      last_report("GENERATE 1\n TRANSFER 0.25,FAR\n TERMINATE 1\nFAR TERMINATE 1\n START 4000"));
  EXPECT_NEAR(counts[2], 1000, 110);
}

TEST(GpssWarnings, ASlipIsNamedWithItsLineAndLikelyMeaning) {
  const std::pair<const char*, const char*> slips[]{
      {" ASSIGN 1,SERVCE\nSERVICE EQU 4", "did you mean SERVICE?"},
      {" SAVEVALUE A,RATE", "'RATE' is not defined"},
      {" TEST L LINE,5,*+1\n QUEUE LINE", "did you mean Q$LINE?"},
      {" ASSIGN 1,TOTAL\n SAVEVALUE TOTAL,1", "did you mean X$TOTAL?"},
      {" ASSIGN 1,COST\nCOST VARIABLE 2", "did you mean V$COST?"},
      {"A TEST L A,5", "did you mean N$A or W$A?"},
      {" TEST L Q1,5\n QUEUE Q1", "write Q$Q1"},
      {" TEST L Q$LIEN,5\n QUEUE LINE", "did you mean LINE?"}};
  for (const auto& [lines, meaning] : slips) {
    EXPECT_HOLDS(warnings_of(once(lines)), meaning);
    EXPECT_HOLDS(warnings_of(once(lines)), "line 2: ");
  }
}

TEST(GpssWarnings, CorrectProgramsGetNone) {
  for (const std::string& text : {once(" ASSIGN KIND,RED\n ASSIGN KIND,BLUE\n TEST NE P$KIND,RED"),
                                  once(" ASSIGN 1,DESK1\n SEIZE P1\n ASSIGN 1,DESK2\n SEIZE DESK2"),
                                  once("M1 SEIZE F1\n QUEUE Q1\n SAVEVALUE T,M1\n TEST E Q$Q1,1"),
                                  program_file("tour_h.gps"), program_file("tour_world.gps"),
                                  program_file("tour_files.gps"), program_file("tour_rare.gps")}) {
    EXPECT_EQ(warnings_of(text), "");
  }
}

TEST(GpssWarnings, AnEndThatTiesIsNotedInBothModes) {
  for (const gpss::Mode mode : {gpss::Mode::exact, gpss::Mode::parallel}) {
    const auto notes = [mode](const std::string& timer) {
      const std::string text =
          "GENERATE 10\n TERMINATE\n GENERATE " + timer + "\n TERMINATE 1\n START 1";
      return gpss::Program(text, "test.gps", {.mode = mode}).run({.threads = 1}).notes.size();
    };
    EXPECT_EQ(notes("480"), 1U);
    EXPECT_EQ(notes("485"), 0U);
    EXPECT_EQ(notes("480,,,,1"), 0U);
  }
}

TEST(GpssText, PicturesHoldNumbersAndText) {
  EXPECT_EQ(screen_of(once(" BPUTPIC LINES=3,(AC1/3.,2.5,_\n 12345,'a;b',-0.25)\n[**.***] [**] "
                           "[*]\n\n* [*****] [*.*]. **")),
            "[ 0.667] [ 3] [12345]\n\na;b [    0] [*.*]. **\n");
  EXPECT_EQ(screen_of(once(" INTEGER &I\n PUTPIC ((&I*&I,&I=1,4))\n *, **\n PUTPIC\n0Next")),
            " 1,  4\n 9, 16\n\nNext\n");
}

TEST(GpssText, TextIsCutPaddedJoinedAndCompared) {
  EXPECT_EQ(screen_of(once(" CHAR*4 &A(2)\n VCHAR*9 &B\n LET &A(1)='abcdef'\n LET &A(2)='Ж'\n"
                           " BLET &B=SSG(&A(1),2,2)||'it''s'\n TEST E (&A(2)='Ж')+LEN(&B),7\n"
                           " BPUTSTRING (&A(2)||&B)")),
            "Ж   bcit's\n");
}

TEST(GpssText, ListsAreReadWordByWordFromANewLine) {
  const std::string program = once(
      " INTEGER &N,&I\n REAL &A(3)\n VCHAR*20 &S\n GETLIST (&N,(&A(&I),&I=1,&N))\n GETSTRING (&S)\n"
      " PUTPIC (&A(1)+&A(2),&S)\n*.* *\nMORE BGETLIST END=DONE,ERR=MORE,(PH1)\n BPUTPIC (PH1)\n*\n "
      "TRANSFER ,MORE\nDONE BUFFER");
  EXPECT_EQ(screen_of(program, "2 1.5,\r\n+2 the rest is a comment\r\nA line\r\n7\r\n2.5\r\n8"),
            "3.5 A line\n7\n8\n");
  for (const auto& [typed, message] : {std::pair("1", "ends before all is read"),
                                       {"1\nx", "line 2 of the standard input has 'x'"}}) {
    EXPECT_TRUE(refuses<RunError>([&] { screen_of(program, typed); }, {message}));
  }
}

TEST(GpssText, AProgramThatOnlyWritesNeedsNoBlocks) {
  EXPECT_EQ(screen_of(" PUTPIC (6*7)\nIt is *"), "It is 42\n");
  EXPECT_EQ(last_report(" PUTPIC (Q1)\n*", {.mode = gpss::Mode::parallel}).clock, 0);
}

TEST(GpssText, WithNoFolderNoFileIsUsed) {
  EXPECT_TRUE(fails(once(" PUTSTRING FILE=OUT,('a')"), {"test.gps:2:", "given no folder"}));
  EXPECT_TRUE(is_refused(once(" INCLUDE A"), {"given no folder"}));
}

TEST(GpssMacros, OperandsAreSubstitutedWithinOneAnother) {
  EXPECT_EQ(screen_of("WRITE STARTMACRO\n BPUTPIC (AC1)\n#A at *\n ENDMACRO\n"
                      "WORK STARTMACRO\n#C ADVANCE #B\nWRITE MACRO #A\n ENDMACRO\n" +
                      once("WORK MACRO Wash,3\nWORK MACRO Dry,(2*2),LAST")),
            "Wash at 5\nDry at 9\n");
}

TEST(GpssMacros, DepthAndSizeAreBounded) {
  EXPECT_TRUE(is_refused("A STARTMACRO\nA MACRO\nA MACRO\n ENDMACRO\nA MACRO", {"limit of 16"}));
  std::string bomb = "A STARTMACRO\n" + repeated("*", 1000) + "\n ENDMACRO\n";
  for (char name = 'B'; name <= 'J'; ++name) {
    bomb +=
        name +
        (" STARTMACRO\n" + repeated(std::string(1, static_cast<char>(name - 1)) + " MACRO\n", 10)) +
        " ENDMACRO\n";
  }
  EXPECT_TRUE(is_refused(bomb + "J MACRO", {"limit of 4 MiB"}));
}

TEST(GpssControlFlow, LoopsAndBranchesRunReplications) {
  EXPECT_EQ(screen_of(" INTEGER &I,&N\n GENERATE &I\n TERMINATE 1\n LET &N=7\n DO &I=1,&N,2\n LET "
                      "&N=0\n CLEAR\n START 2\n"
                      " IF &I=1\n PUTSTRING ('first')\n ELSEIF &I>5\n GOTO OUT\n ELSE\n PUTPIC "
                      "(AC1)\n*\n ENDIF\n ENDDO\n"
                      " PUTSTRING ('never')\nOUT HERE\n DO &I=2,1,-1\n PUTPIC (&I)\n*\n ENDDO"),
            "first\n6\n10\n2\n1\n");
  EXPECT_EQ(last_report(" GENERATE 1\n TERMINATE 1\n IF 0\n START 1\n ENDIF").clock, 0);
}

TEST(GpssControlFlow, EndlessLoopsAreStopped) {
  EXPECT_TRUE(fails(once("") + "A GOTO A", {"limit of 5000000 control statements"}));
  EXPECT_TRUE(fails(" GENERATE 1\n TERMINATE 1\nA START 1\n GOTO A", {"limit of 10000 STARTs"}));
  EXPECT_TRUE(is_refused(once(" INTEGER &I\n DO &I=1,1E9\n ENDDO"), {"more turns than the limit"}));
  EXPECT_TRUE(is_refused(once(repeated(" IF 1\n", 33)), {"limit of 32"}));
}

TEST(GpssControlFlow, ResetAndClearSpareWhatTheyName) {
  const std::string model =
      " GENERATE 4\n SEIZE A\n SEIZE B\n ADVANCE 1\n RELEASE A\n RELEASE B\n SAVEVALUE 1+,1\n"
      " SAVEVALUE 2+,1\n TERMINATE 1\n START 2\n";
  const StandardReport reset = in_both_modes(model + " RESET F$A\n START 1");
  EXPECT_DOUBLE_EQ(reset.facilities[0].utilization, 3.0 / 13);
  EXPECT_DOUBLE_EQ(reset.facilities[1].utilization, 1.0 / 4);
  EXPECT_EQ(saved(in_both_modes(model + " CLEAR X2\n START 1"), {"1", "2"}), (Numbers{1, 3}));
}

TEST(GpssMatrices, ElementsAreSetReadAndCleared) {
  const std::string text = "M MATRIX MH,2,3\n INITIAL MH$M(1-2,3),4/MH(M,1,1),2\n" +
                           once(" MSAVEVALUE M+,2,MH$M(1,1)+1,1.9,MH\n SAVEVALUE 1,MH(M,2,3)");
  const auto reports = reports_of(text + " CLEAR\n START 1", in_h);
  EXPECT_EQ(saved(reports[0], {"1"}), Numbers{5});
  EXPECT_EQ(reports[0].matrices.at(2), (StandardReport::Value{"M(1,3)", 4}));
  EXPECT_EQ(saved(reports[1], {"1"}), Numbers{0});
  EXPECT_EQ(saved(in_both_modes("M MATRIX ,2,2\n INITIAL M,0.5\n" +
                                once(" MSAVEVALUE M-,1,2,2\n SAVEVALUE 1,MX$M(1,2)")),
                  {"1"}),
            Numbers{-1.5});
  EXPECT_TRUE(fails("M MATRIX ,2,2\n" + once(" ADVANCE MX$M(1,3)"), {"has no element (1,3)"}));
}

/// Jobs come at 1 and 2 and need 10 each. The machine is out from 4 to 9.
StandardReport with_outage(const std::string& operands, const gpss::Overrides& overrides = {}) {
  const std::string text =
      " GENERATE 1,,,2\n SEIZE M\n ADVANCE 10\nFREE RELEASE M\nOUT SAVEVALUE LAST,AC1\n TERMINATE\n"
      "CUT SAVEVALUE LEFT,P1\n TERMINATE\n GENERATE ,,4,1\n FUNAVAIL M" +
      operands +
      "\n SAVEVALUE UP,FV$M\n ADVANCE 5\n FAVAIL M\n TERMINATE\n GENERATE 50\n TERMINATE 1\n START "
      "1";
  return overrides.dialect ? last_report(text, overrides) : in_both_modes(text);
}

TEST(GpssAvailability, AnOutageHoldsUpTheOwnerUnlessToldOtherwise) {
  EXPECT_EQ(saved(with_outage(""), {"LAST", "UP"}), (Numbers{26, 0}));
  EXPECT_EQ(saved(with_outage("", in_h), {"LAST"}), Numbers{26});
  EXPECT_EQ(with_outage("").facilities[0].outage, (StandardReport::Outage{false, 0.1, 0}));
  EXPECT_EQ(saved(with_outage(",CO"), {"LAST"}), Numbers{21});
  EXPECT_EQ(with_outage(",CO").facilities[0].outage, (StandardReport::Outage{false, 0.1, 1}));
  EXPECT_EQ(saved(with_outage(",RE,CUT,1"), {"LAST", "LEFT"}), (Numbers{19, 7}));
  EXPECT_EQ(saved(with_outage(",,FREE"), {"LAST"}), Numbers{19});
  EXPECT_EQ(saved(with_outage(",,,,,,RE,OUT"), {"LAST"}), Numbers{16});
  EXPECT_HOLDS(gpss::to_text(with_outage("")),
               "M          AVAIL           90.0        0.444        0.000");
}

TEST(GpssAvailability, AnOutageCanRemoveThoseWhoWerePreempted) {
  const StandardReport report = in_both_modes(
      " GENERATE ,,1,1\n SEIZE M\n ADVANCE 10\n TERMINATE\nOUT SAVEVALUE LEFT,AC1\n TERMINATE\n"
      " GENERATE ,,2,1\n PREEMPT M\n ADVANCE 5\n RETURN M\n TERMINATE 1\n"
      " GENERATE ,,3,1\n FUNAVAIL M,CO,,,RE,OUT\n TERMINATE\n START 1");
  EXPECT_EQ(saved(report, {"LEFT"}), Numbers{3});
  EXPECT_EQ(report.facilities[0].interrupted, 0);
}

TEST(GpssAvailability, AnUnavailableStorageLetsNobodyIn) {
  const StandardReport report = in_both_modes(
      "S STORAGE 2\n GENERATE ,,1,1\n SUNAVAIL S\n ADVANCE 6\n SAVAIL S\n TERMINATE\n" +
      once(" ENTER S\n ADVANCE 1"));
  EXPECT_EQ(report.clock, 8);
  EXPECT_EQ(report.storages[0].outage.share, 0.75);
}

TEST(GpssGroups, MembersAreFoundChangedAndRemoved) {
  const StandardReport report = in_both_modes(
      " GENERATE 1,,,4\n ASSIGN 1,AC1\n JOIN G\n JOIN N,(AC1@2)\n ADVANCE (AC1#4)\n TERMINATE\n"
      " GENERATE 6\n SAVEVALUE ALIVE,GT$G\n SAVEVALUE NUMBERS,GN$N\n SCAN MAX G,1,,1,2\n SAVEVALUE "
      "MOST,P2\n"
      " ALTER G G,1,1,9,1,2\n SCAN E G,1,9,XN1,2\n SAVEVALUE WHO,P2\n REMOVE L G,ALL,,1,9\n"
      " EXAMINE N,1,*+3\n EXAMINE G,,*+2\n TERMINATE\n TERMINATE 1\n START 1");
  EXPECT_EQ(saved(report, {"ALIVE", "NUMBERS", "MOST", "WHO"}), (Numbers{3, 2, 4, 4}));
  EXPECT_EQ(report.groups.at(0), (StandardReport::Value{"G", 1}));
}

TEST(GpssRareBlocks, EachDoesItsJob) {
  const StandardReport report = in_both_modes(
      " GENERATE ,,1,1\n ADOPT 7\n ADVANCE 10\n TERMINATE\nAWAY INDEX 2,0.5\nADD SAVEVALUE "
      "SUM+,(P1+A1)\n"
      " EXECUTE ADD\n TERMINATE 1\n GENERATE ,,4,1\n DISPLACE 1,AWAY,2\n TERMINATE\n START 1");
  EXPECT_EQ(saved(report, {"SUM"}), Numbers{2 * (7.5 + 7)});
  EXPECT_EQ(entry_counts(in_both_modes(
                " GENERATE 1,,,2\n SEIZE F\n TRANSFER SIM,*+1,*+2\n BUFFER\n ADVANCE 5\n"
                " RELEASE F\n TERMINATE 1\n START 2")),
            (Numbers{2, 2, 2, 1, 2, 2, 2}));
  EXPECT_EQ(reports_of(program_file("tour_rare.gps")).size(), 2U);
}

}  // namespace
}  // namespace tidewarp::test
