// World's texts and data streams.

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <utility>
#include <vector>

#include "support.hpp"

namespace tidewarp::test {
namespace {

std::string by_one_transaction(const std::string& lines) {
  return " GENERATE ,,2,1\n" + lines + "\n TERMINATE 1\n START 1\n";
}

TEST(GpssTexts, StringFunctionsGiveTheirValues) {
  const auto report_of = [](const std::string& operand) {
    return last_report(
        by_one_transaction(" ASSIGN 1,\" 12.5 Цех, b;c \"\n SAVEVALUE A,(" + operand + ")"));
  };
  for (const auto& [operand, text] : std::vector<std::pair<std::string, std::string>>{
           {"P1", " 12.5 Цех, b;c "},
           {"Catenate(\"t=\",AC1)", "t=2"},
           {"PolyCatenate(1,\"/\",4,\"=\",1/4)", "1/4=0.25"},
           {"String(-3)", "-3"},
           {"Word(P1,2)", "Цех,"},
           {"Word(P1,4)", ""},
           {"Trim(P1)", "12.5 Цех, b;c"},
           {"Left(P1,3)", " 12"},
           {"Right(P1,4)", "b;c "},
           {"Substring(P1,7,3)", "Цех"}}) {
    EXPECT_EQ(report_of(operand).texts, (std::vector<StandardReport::Text>{{"A", text}}))
        << operand;
  }
  for (const auto& [operand, value] :
       std::vector<std::pair<std::string, double>>{{"Value(P1)", 12.5},
                                                   {"Value(\"b\")", 0},
                                                   {"P1#2", 25},
                                                   {"Length(P1)", 15},
                                                   {"Find(\"b\",P1)", 12},
                                                   {"Find(\"z\",P1)", 0},
                                                   {"StringCompare(\"a\",\"a \")", -1},
                                                   {"StringCompare(P1,P1)", 0}}) {
    EXPECT_EQ(saved(report_of(operand), {"A"})[0], value) << operand;
  }
}

TEST(GpssTexts, ParametersAndSavevaluesKeepAndCompareTexts) {
  const StandardReport report = in_both_modes(
      " INITIAL X$WHO,\"Ann\"\n GENERATE ,,,1\n ASSIGN 1,X$WHO\n TEST E P1,\"Ann\"\n TEST E "
      "X$WHO,\"Bob\"\n"
      " SAVEVALUE N,\"4 kg\"\n SAVEVALUE N+,AC1\n TERMINATE 1\n GENERATE 3\n SAVEVALUE "
      "WHO,\"Bob\"\n TERMINATE\n START 1");
  EXPECT_EQ(saved(report, {"N"})[0], 7);
  EXPECT_NE(gpss::to_text(report).find("WHO        Bob"), std::string::npos);
  EXPECT_TRUE(fails(by_one_transaction(" ASSIGN 1,\"soon\"\n ADVANCE P1"),
                    {"the text 'soon' is used as a number"}));
  EXPECT_TRUE(fails(by_one_transaction("A SAVEVALUE 1,(Catenate(X1,X1))\n TEST E 1,2,A"),
                    {"limit of 10000 characters"}));
}

class GpssDataStreams : public testing::Test {
 protected:
  void SetUp() override { std::filesystem::create_directories(folder_); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  gpss::Overrides inside() const { return {.folder = folder_.string()}; }
  void put(const std::string& name, const std::string& text) const {
    std::ofstream(folder_ / name) << text;
  }
  std::string contents(const std::string& name) const {
    return gpss::read_file((folder_ / name).string());
  }
  const std::filesystem::path& folder() const { return folder_; }

 private:
  std::filesystem::path folder_ =
      std::filesystem::path(testing::TempDir()) / ("gpss-streams-" + std::to_string(::getpid()));
};

TEST_F(GpssDataStreams, ReadGoesThroughAFileAndLeavesAtItsEnd) {
  put("in.txt", "3 a\r\n4.5 b\r\n");
  const StandardReport report = last_report(
      by_one_transaction(
          " OPEN (\"IN.TXT\"),2\nMORE READ LINE,2,DONE\n ADVANCE P$LINE\n TRANSFER ,MORE\n"
          "DONE CLOSE CODE,2\n SAVEVALUE CODE,P$CODE"),
      inside());
  EXPECT_EQ(report.clock, 9.5);
  EXPECT_EQ(saved(report, {"CODE"})[0], 0);
  EXPECT_EQ(contents("in.txt"), "3 a\r\n4.5 b\r\n");
}

TEST_F(GpssDataStreams, WriteInsertsOrReplacesAtThePosition) {
  put("f1.txt", "a\nb\nc\n");
  last_report(
      by_one_transaction(
          " OPEN (Catenate(\"f1\",\".txt\"))\n WRITE \"top\"\n SEEK 3\n WRITE \"B\",,,OFF\n WRITE "
          "AC1\n SEEK 99\n"
          " WRITE \"end\"\n CLOSE\n OPEN \"f1.txt\"\n READ 1\n SEEK 8\n WRITE P1,1,,OFF\n CLOSE\n"
          " OPEN \"new/g.txt\"\n WRITE \"g\"\n CLOSE"),
      inside());
  EXPECT_EQ(contents("f1.txt"), "top\na\nB\n2\nc\nend\n\ntop\n");
  EXPECT_EQ(contents("new/g.txt"), "g\n");
}

TEST_F(GpssDataStreams, AStreamInMemoryNeedsNoFolder) {
  EXPECT_EQ(saved(last_report(by_one_transaction(
                      " OPEN \"\"\n WRITE 5\n WRITE 6\n SEEK 2\n READ 1\n SAVEVALUE A,(P1+1)")),
                  {"A"})[0],
            7);
  EXPECT_TRUE(fails(by_one_transaction(" OPEN \"a\""), {"given no folder"}));
}

TEST_F(GpssDataStreams, AStreamThatIsNotClosedIsNotedAndNotSaved) {
  const gpss::Results results =
      gpss::Program(by_one_transaction(" OPEN \"a\"\n WRITE 1") + " CLEAR\n START 1", "test.gps",
                    inside())
          .run({.threads = 1});
  EXPECT_EQ(results.notes,
            std::vector<std::string>{
                "Data stream 1 was not closed, so what was written to 'a' is not saved."});
  EXPECT_TRUE(std::filesystem::is_empty(folder()));
}

TEST_F(GpssDataStreams, AMishapTakesTheExitOrEndsTheRun) {
  const StandardReport report =
      last_report(by_one_transaction(" READ 1,1,A\n TERMINATE\nA CLOSE 1,1,B\n TERMINATE\nB CLOSE "
                                     "2\n SAVEVALUE A,P1\n SAVEVALUE B,P2"));
  EXPECT_EQ(saved(report, {"A", "B"}), (Numbers{22, 43}));
  EXPECT_TRUE(fails(by_one_transaction(" WRITE 1,3"), {"data stream 3 is not open"}));
  EXPECT_TRUE(fails(by_one_transaction(" OPEN \"\",0"), {"numbered from 1"}));
  EXPECT_TRUE(fails(by_one_transaction(" OPEN \"\"\n OPEN \"\""), {"already open"}));
  EXPECT_TRUE(fails(by_one_transaction(" OPEN \"\"\n READ 1"), {"has no line 1"}));
}

TEST_F(GpssDataStreams, AStreamHasALimitOfLines) {
  EXPECT_TRUE(
      fails(by_one_transaction(" OPEN \"\"\n SEEK 1E9\n WRITE 1,,,OFF"), {"limit of 1000000"}));
}

TEST_F(GpssDataStreams, AProgramStaysInItsFolderAndSparesItsSource) {
  put("part.gps", " BUFFER\n");
  std::filesystem::create_symlink("part.gps", folder() / "link");
  EXPECT_TRUE(fails(by_one_transaction(" OPEN (Catenate(\"..\",\"/a\"))"), {"leads up"}, inside()));
  EXPECT_TRUE(fails(by_one_transaction(" OPEN \"link\""), {"is a link"}, inside()));
  EXPECT_TRUE(
      fails(by_one_transaction(" INCLUDE \"part.gps\"\n OPEN \"part.gps\"\n WRITE 1\n CLOSE"),
            {"own source"}, inside()));
  EXPECT_EQ(contents("part.gps"), " BUFFER\n");
}

}  // namespace
}  // namespace tidewarp::test
