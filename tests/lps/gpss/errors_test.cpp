// What is refused before a run, what ends one, and the limits.

#include "support.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {
namespace {

/// `lines` start on line 2, and the transaction comes to them at time 5.
std::string around(const std::string& lines) {
  return " GENERATE 5\n" + lines + "\n TERMINATE 1\n START 3\n";
}

struct Mistake {
  const char* lines;
  const char* message;
};

TEST(GpssErrors, AllAreListedWithFileLineColumnAndText) {
  try {
    reports_of(around("\tsieze Desk\n  ADVANCE 3,(1+ ; очередь\n TRANSFER ,Nowhere"));
    FAIL() << "nothing was thrown";
  } catch (const gpss::SourceError& error) {
    EXPECT_EQ(error.errors().size(), 3U);
    EXPECT_STREQ(error.what(),
                 "test.gps:2:2: unknown statement 'SIEZE'; did you mean SEIZE?\n"
                 "    \tsieze Desk\n"
                 "    \t^\n"
                 "test.gps:3:13: this parenthesis is never closed\n"
                 "      ADVANCE 3,(1+ ; очередь\n"
                 "                ^\n"
                 "test.gps:4:12: no block has the label 'NOWHERE'\n"
                 "     TRANSFER ,Nowhere\n"
                 "               ^");
  }
}

TEST(GpssErrors, AMistakeInTheTextIsNamedOnce) {
  const Mistake mistakes[]{
      {" SEIZE", "SEIZE needs operand A"},
      {" SEIZE A,B", "at most 1 operand"},
      {" TEST X 1,2", "expected E, NE, L, LE, G or GE, not 'X'"},
      {" GATE Z A", "a condition such as"},
      {" LOGIC Q A", "S, R or I"},
      {" TRANSFER .5", "needs operand C"},
      {" TRANSFER ,99", "there is no block 99"},
      {" ADVANCE DELAY", "'DELAY' has no value; define it with EQU"},
      {" ADVANCE 3 + 4", "needs parentheses"},
      {" ADVANCE (1/0)", "division by zero"},
      {" ADVANCE 1E999", "out of range"},
      {" ADVANCE (2+)", "a value is missing"},
      {" ADVANCE ZZ$A", "unknown attribute 'ZZ'"},
      {" ADVANCE (Exponential(1,5))", "takes 3 arguments"},
      {" ADVANCE (Erlang(1,5))", "unknown function 'ERLANG'"},
      {" ADVANCE &X", "not declared by INTEGER or REAL"},
      {" ADVANCE FN$G", "function G has no FUNCTION statement"},
      {" ADVANCE V$G", "variable G has no VARIABLE statement"},
      {" ENTER HALL", "storage HALL has no STORAGE statement"},
      {" TABULATE T", "table T has no TABLE statement"},
      {"S STORAGE 0", "capacity of at least 1"},
      {"T TABLE M1,0,0,5", "width of a class"},
      {"G FUNCTION RN1,D3\n.5,1/1,2", "does not match the 2 points"},
      {"G FUNCTION RN1,C2\n1,1/0,2", "must not decrease"},
      {"A VARIABLE V$B\nB VARIABLE V$A", "defined in terms of itself"},
      {"A VARIABLE 1\nA VARIABLE 2", "defined twice"},
      {"A ADVANCE 1\nA ADVANCE 2", "two blocks have the label 'A'"},
      {"A-1 ADVANCE 1", "cannot be a label"},
      {"TWO WORDS ADVANCE 1", "a label is one word"},
      {" SЕIZE A", "'Е' is a Cyrillic letter that looks like the Latin 'E'"},
      {" TEST Е 1,1", "Cyrillic letter"},
      {" SEIZE DЕSK", "mixes alphabets"},
      {" ADVANCE Р$A", "Cyrillic letter"},
      {" BPUTPIC LINES=X\n*", "LINES must be a number"},
      {" BPUTPIC PICTURE=P", "no PICTURE has the label 'P'"},
      {" PUTSTRING (1)", "needs one text"},
      {" GETLIST (AC1)", "can be read into"},
      {" CHAR &A", "give a size"},
      {" ADVANCE 'A'+1", "text can only be joined"},
      {"M STARTMACRO\n SEIZE #A", "has no ENDMACRO"},
      {"M MACRO A,B", "no earlier STARTMACRO defines 'M'"},
      {"M STARTMACRO\n ADVANCE #A\n ENDMACRO\nM MACRO 1+", "is missing here (in macro M)"},
      {"PROCEDURE F(A) BEGIN\n RETURN A;\nEND;", "PROCEDURE is not supported (PLUS procedures)"},
      {" WRITE \"text\",1,,UP", "expected ON or OFF"},
      {" INTEGER &I\n SEEK 1", "SEEK is GPSS World's"},
      {" OPEN \"../a\"", "leads up by '..'"},
      {" ASSIGN 1+,\"a\"", "a text cannot be added"},
      {" ASSIGN 1,(Word(\"a\"))", "WORD takes 2 arguments, not 1"},
      {" ASSIGN 1,(Left(\"a\",\"b\"))", "argument 2 of LEFT must be a number"},
      {"T TABLE RT,0,1,5", "needs its interval"},
      {"T TABLE RT,0,1,5,0", "the interval must be above 0"},
      {"T TABLE M1,0,1,5,2", "only a table of rates"},
      {"Y INTEGRATE 1", "has no first value"},
      {"Y EQU 0\nY INTEGRATE 1\nY INTEGRATE 2", "integrated twice"},
      {"Y EQU 0\nY INTEGRATE 1,5", "a threshold and its block go together"},
      {"Y EQU 0\nY INTEGRATE 1,5,1", "into a GENERATE"},
      {"Y EQU 0\nY INTEGRATE RN1", "cannot draw random numbers"},
      {"Y EQU 0\nY INTEGRATE P1", "read a transaction"},
      {" INTEGRATION 1", "expected ON or OFF"},
      {" ADVANCE MH(M,1,2)", "matrix M has no MATRIX statement"},
      {" INTEGER &I\n DO &I=1,3", "this DO has no ENDDO"},
      {" ENDIF", "has no IF"},
      {" IF 1\n ELSE\n ELSE\n ENDIF", "only ENDIF may follow"},
      {" GOTO NOWHERE", "no control statement has the label"},
      {" FUNAVAIL F,RE", "operand C must say"},
      {" ADVANCE \"text\"", "text can be kept only"},
      {" SAVEVALUE A,Z1", "the attribute Z1 is not supported"},
      {" SIMULATE\n SAVEVALUE A,FRV1", "the attribute FRV1 is not supported"},
      {" SIMULATE\n ADVANCE TBW(T)", "the attribute TBW is not supported"},
      {" ADVANSE 1", "did you mean ADVANCE?"},
      {" RESET X1", "RESET can spare"},
      {" START 0", "START needs a count from 1"}};
  for (const auto& [lines, message] : mistakes) {
    try {
      reports_of(around(lines));
      ADD_FAILURE() << lines << " was accepted";
    } catch (const gpss::SourceError& error) {
      EXPECT_EQ(error.errors().size(), 1U) << error.what();
      EXPECT_NE(error.errors()[0].message.find(message), std::string::npos) << error.what();
      EXPECT_GE(error.errors()[0].line, 2U) << error.what();
      EXPECT_GE(error.errors()[0].column, 1U) << error.what();
    }
  }
}

TEST(GpssErrors, AProgramThatCanNeverEndSaysSo) {
  EXPECT_TRUE(is_refused("GENERATE 1\n TERMINATE\n START 1", {"test.gps:3:", "can never end"}));
  EXPECT_TRUE(is_refused("ADVANCE 1\n TERMINATE 1\n START 1", {"never end", "no GENERATE"}));
  EXPECT_TRUE(is_refused(around("A ADVANCE 1\n TRANSFER ,A"), {"never end", "can reach"}));
  EXPECT_TRUE(is_refused("GENERATE 1\n TERMINATE\n GENERATE 5,,,2\n TERMINATE 1\n START 3",
                         {"never end", "by 2 at most"}));
  EXPECT_TRUE(is_refused("* Only a comment\n", {"no blocks"}));
}

TEST(GpssErrors, ARunErrorGivesBlockTransactionAndTime) {
  const Mistake mistakes[]{{" RELEASE F", "facility F is not held by this transaction: it is free"},
                           {" RETURN F", "facility F is not held"},
                           {" DEPART Q", "queue Q would go below zero"},
                           {" LEAVE S\nS STORAGE 2", "storage S would go below zero"},
                           {" ENTER S,3\nS STORAGE 2", "asks for 3 of storage S"},
                           {" ADVANCE (1-AC1)", "the delay -4 is negative"},
                           {" ADVANCE (1/X$A)", "division by zero"},
                           {" ADVANCE (LOG(X$A))", "no finite result"},
                           {" ADVANCE (Exponential(1,0,-1))", "cannot be negative"},
                           {" ADVANCE P$A", "has no parameter A"},
                           {" SEIZE X$A", "there is no facility 0"},
                           {" ENTER (AC1)", "storage 5 is not defined"},
                           {" TRANSFER ,(AC1#9)", "there is no block 45"},
                           {" ASSEMBLE X$A", "at least 1"},
                           {" BUFFER\n GENERATE 9", "cannot go on into the GENERATE on line 3"}};
  for (const auto& [lines, message] : mistakes) {
    for (const gpss::Mode mode : {gpss::Mode::exact, gpss::Mode::parallel}) {
      EXPECT_TRUE(fails(around(lines), {"test.gps:2: block 2 (", "transaction 1, time 5:", message},
                        {.mode = mode}));
    }
  }
  EXPECT_FALSE(fails(around(" DEPART Q"), {"LP"}));
  EXPECT_TRUE(fails(around(" SEIZE F\n TERMINATE 1\n GENERATE 6\n RELEASE F"),
                    {"block 5 (RELEASE)", "time 6", "transaction 1 holds it"}));
}

TEST(GpssErrors, RunningOutOfEventsSaysWhoWaitsWhere) {
  EXPECT_TRUE(fails("GENERATE 1,,,4\n SEIZE F\n TERMINATE 1\n START 3",
                    {"test.gps:4: no events are left at time 4", "2 of the count of 3 to go",
                     "transaction 2 and 2 more wait at block 2 (SEIZE) on line 2"}));
  EXPECT_TRUE(fails("GENERATE 1,,,2\n TERMINATE 1\n START 3", {"every transaction has ended"}));
}

TEST(GpssLimits, ALoopInWhichNoTimePassesEnds) {
  EXPECT_TRUE(fails(around("A TEST E X$A,1,A"), {"block 2 (TEST)", "no time passes"}));
}

TEST(GpssLimits, LiveTransactionsAreBounded) {
  EXPECT_TRUE(fails(around(" SPLIT 3000000"), {"limit of 2000000 transactions"}));
  EXPECT_TRUE(fails(around(" SEIZE F"), {"limit of 100 transactions"}, {.max_transactions = 100}));
}

TEST(GpssLimits, SizeAndNestingAreBounded) {
  EXPECT_TRUE(is_refused(std::string((16 << 20) + 1, '\n'), {"limit of 16 MiB"}));
  EXPECT_TRUE(is_refused("{\\rtf1" + std::string(100'000, '{'), {"limit of 256"}));
  for (const std::string& operand :
       {repeated("(", 100'000) + "1" + repeated(")", 100'000), repeated("-", 100'000) + "1",
        repeated("X*", 100'000) + "1", repeated("AC1+", 100'000) + "1"}) {
    EXPECT_TRUE(is_refused(around(" ADVANCE " + operand), {"limit of 200"}));
  }
  EXPECT_EQ(last_report(around(" ADVANCE " + repeated("(", 150) + "1" + repeated(")", 150))).clock,
            16);
  std::string variables = "V40 VARIABLE 1";
  for (int i = 1; i < 40; ++i) {
    variables += "\nV" + std::to_string(i) + " VARIABLE V$V" + std::to_string(i + 1);
  }
  EXPECT_TRUE(is_refused(around(variables), {"limit of 32"}));
  EXPECT_TRUE(fails(around(" ADVANCE V1\n1 VARIABLE V(AC1/5)"), {"nest too deeply"}));
  EXPECT_TRUE(is_refused(around("T TABLE M1,0,1,1E9"), {"limit for all tables"}));
  EXPECT_TRUE(is_refused(around(" INTEGER &A(1E9)"), {"limit of 1000000 values"}));
  EXPECT_TRUE(is_refused(around(" INITIAL X1-X999999999,1"), {"limit for all ranges"}));
  EXPECT_TRUE(fails(around(" SELECT G 1,1,999999999,0,Q"), {"limit of 100000 entities"}));
  EXPECT_TRUE(
      is_refused("SIMULATE\n" + repeated("WHAT\n", 1000), {"stopped reading after 200 errors"}));
}

TEST(GpssLimits, AnEndlessOrMissingFileIsRefused) {
  EXPECT_TRUE(is_refused(gpss::read_file("/dev/zero"), {"limit of 16 MiB"}));
  EXPECT_TRUE(refuses<gpss::SourceError>([] { program_file("absent.gps"); },
                                         {"absent.gps: cannot read the file"}));
}

}  // namespace
}  // namespace tidewarp::test
