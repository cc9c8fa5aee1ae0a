#include "tools/app/io/csv.hpp"

#include <gtest/gtest.h>

namespace tidewarp::program {
namespace {

TEST(Csv, GuardsTextThatASpreadsheetWouldEvaluate) {
  EXPECT_EQ(csv_line({"=1+1", "+A1", "-A1", "@x", " =2", "\t=3"}),
            "'=1+1,'+A1,'-A1,'@x,' =2,\"'\t=3\"\n");
}

TEST(Csv, LeavesNumbersAsNumbers) { EXPECT_EQ(csv_line({"-1.5", "-2e-3", ""}), "-1.5,-2e-3,\n"); }

TEST(Csv, QuotesSeparators) {
  EXPECT_EQ(csv_line({"a,b", "say \"hi\"", "x\ny", "p;=q"}),
            "\"a,b\",\"say \"\"hi\"\"\",\"x\ny\",\"p;=q\"\n");
}

TEST(Csv, ReadsBackWhatItWrote) {
  const std::vector<std::string> cells = {"", "=a,b", "'x", "\"", "\"\"", "-1", ""};
  const std::string line = csv_line(cells);
  EXPECT_EQ(csv_cells(line.substr(0, line.size() - 1)), cells);
  EXPECT_EQ(csv_cells("a,\"b"), std::nullopt);
}

}  // namespace
}  // namespace tidewarp::program
