// The forms in which people save and type a program. Each gives the report of the clean one.

#include <cstdint>

#include "support.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace tidewarp::test {
namespace {

using namespace std::string_literals;

/// A program whose facility is called `name`, with `end` after each line.
std::string with_line_ends(const std::string& name, const std::string& end) {
  return "GENERATE 5,2" + end + "SEIZE " + name + end + "ADVANCE 4,3" + end + "RELEASE " + name +
         end + "TERMINATE 1" + end + "START 20" + end;
}

StandardReport clean_report(const std::string& name) {
  return last_report(with_line_ends(name, "\n"));
}

std::string world_file(const std::string& rtf) {
  std::string bytes = "\xD3\x07\0\0\xAF\x0B\0\0 {\\rtf1 GENERATE 99\\par stale}\r\n"s;
  bytes.resize(9616, '\xCC');
  const std::string saved_error = "\3\0\0\0\1\0\6{\\rtf1"s;
  return bytes + "\2\0\0\0"s + saved_error + saved_error + rtf + "\r\n\0"s;
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(GpssFiles, TextIsReadInEachEncodingAndWithEachLineEnd) {
  const std::u16string wide =
      u"GENERATE 5,2\r\nSEIZE цех\r\nADVANCE 4,3\r\nRELEASE ЦЕХ\r\nTERMINATE 1\r\nSTART 20";
  for (const std::string& bytes :
       {with_line_ends("цех", "\r\n"), with_line_ends("ЦЕХ", "\r"),
        "\xEF\xBB\xBF" + with_line_ends("ЦЕХ", "\n"), with_line_ends("\xF6\xE5\xF5", "\r\n"),
        with_line_ends("\xC2\xA0ЦЕХ", " \t\n"), with_line_ends("ЦЕХ", "\r\n") + "\x1A\x01junk",
        utf16(u"\uFEFF" + wide, false), utf16(u"\uFEFF" + wide, true), utf16(wide, false),
        utf16(wide, true)}) {
    EXPECT_EQ(last_report(bytes), clean_report("ЦЕХ"));
  }
}

TEST(GpssFiles, RtfAndWorldFilesAreReadInTheirCodePages) {
  struct Form {
    const char* header;
    const char* written;
    const char* name;
  };
  const Form forms[]{{"\\ansicpg1251", R"(\'d6\'c5\'d5)", "ЦЕХ"},
                     {"\\ansicpg1250", R"(\'c8AJ)", "ČAJ"},
                     {"\\ansicpg1252", R"(caf\'e9)", "CAFÉ"},
                     {R"(\ansicpg1252{\fonttbl{\f0\fcharset0 Arial;}{\f1\fcharset204 Arial;}})",
                      R"({\f1\'d6\'c5\'d5})", "ЦЕХ"},
                     {R"({\*\generator Riched20;}{\colortbl;\red0;})",
                      R"(\u1062?{\uc2\u1045\'3f\'3f\uc0\u1061})", "ЦЕХ"},
                     {"", R"(\tab DE{\b S}\cf1 K)", "DESK"}};
  for (const auto& [header, written, name] : forms) {
    const std::string rtf =
        "{\\rtf1\\ansi"s + header + "\\pard " + with_line_ends(written, "\\par\r\n") + "}";
    EXPECT_EQ(last_report(rtf), clean_report(name)) << rtf;
    EXPECT_EQ(last_report(world_file(rtf)), clean_report(name)) << rtf;
  }
}

TEST(GpssFiles, ADamagedFileIsRefusedWithTheCause) {
  const std::string whole = world_file("{\\rtf1 " + with_line_ends("A", "\\par ") + "}");
  for (const std::size_t size : {8U, 9000U, 9625U, 9700U}) {
    EXPECT_TRUE(is_refused(whole.substr(0, size), {"test.gps: ", "cut short"})) << size;
  }
  EXPECT_TRUE(is_refused(world_file("GENERATE 1"), {"damaged"}));
  EXPECT_TRUE(is_refused("{\\rtf1 \\'zz}", {"damaged"}));
  EXPECT_TRUE(is_refused("{\\rtf1\\ansicpg9 \\'e9}", {"cannot convert from CP9"}));
  EXPECT_TRUE(is_refused("\x43\x1F\0\0\0\0\0\0 report"s, {"World report"}));
  EXPECT_TRUE(is_refused("\177ELF\2\1\1\0\0\0\0\0\0\0\0\0\3"s, {"binary data"}));
  EXPECT_TRUE(is_refused("", {"no blocks"}));
}

TEST(GpssFiles, TheLayoutOfALineDoesNotMatter) {
  const auto report = [](std::string_view text) {
    StandardReport whole = last_report(text, {.mode = gpss::Mode::exact});
    for (auto& block : whole.blocks) block.line = 0;
    return whole;
  };
  const StandardReport clean = report(
      "S STORAGE 2\n GENERATE 5,2\nBACK ENTER S\n ADVANCE 4,3\n LEAVE S\n TRANSFER .3,,BACK\n"
      " TERMINATE 1\n START 20");
  for (const char* text :
       {"s storage 2\ngenerate 5,2\n   back enter s\nadvance 4,3\nleave s\ntransfer .3,,Back\n"
        "terminate 1\nstart 20",
        "10 S STORAGE 2\n20 GENERATE 5,2\n30 BACK ENTER S\n40 ADVANCE 4,3\n45.5 LEAVE S\n"
        "50 * a comment\n60 TRANSFER .3,,BACK\n70 TERMINATE 1\nSTART 20",
        "* Heading\nS\tSTORAGE\t2;two\n\tGENERATE\t5, 2\t; come\n  * note\nBACK:\n\tENTER\tS\n"
        "\tADVANCE\t4 ,3\n\tLEAVE\tS\n\tTRANSFER\t0.3,,BACK\n\tTERMINATE\t1\n\tSTART\t20",
        "S STORAGE 2 two places\n GENERATE 5,2 they come, one by one\nBACK ENTER S take a place\n"
        " ADVANCE 4,3 for 4 +- 3\n LEAVE S end of stay\n TRANSFER .3,,BACK 30% return\n"
        " TERMINATE 1 done\n START 20 twenty of them\n END end of run"}) {
    EXPECT_EQ(report(text), clean) << text;
  }
}

TEST(GpssFiles, WorldsLooserSpellingsMeanTheSame) {
  const auto with = [](const std::string& block) {
    return last_report("GENERATE 5\n" + block + "\nA TERMINATE 1\nB TERMINATE 2\n START 50");
  };
  EXPECT_EQ(with("TRANSFER 0.2 A B"), with("TRANSFER .2,A,B"));
  EXPECT_EQ(with("TRANSFER B"), with("TRANSFER ,B"));
  EXPECT_EQ(with("ADVANCE Exponential(1, 0, 1/4)"), with("ADVANCE (Exponential(1,0,0.25))"));
}

TEST(GpssFiles, AVerbMayServeAsANameOrALabel) {
  const StandardReport report = last_report(
      "TABLE STORAGE 1\n GENERATE 1\n QUEUE QUEUE\n ENTER TABLE\n TRANSFER ,END\n TERMINATE\n"
      "END TERMINATE 1\n START 1");
  EXPECT_EQ(entry_counts(report), (Numbers{1, 1, 1, 1, 0, 1}));
}

TEST(GpssFiles, TheDialectIsGuessedAndChoosesTheMode) {
  const auto guess = [](const std::string& text, const gpss::Overrides& overrides = {}) {
    const gpss::Program program(text, "test.gps", overrides);
    return std::pair(program.dialect(), program.mode());
  };
  const std::pair h(gpss::Dialect::h, gpss::Mode::exact);
  const std::pair world(gpss::Dialect::world, gpss::Mode::parallel);
  EXPECT_EQ(guess("GENERATE 1"), world);
  EXPECT_EQ(guess("SIMULATE\n GENERATE 1"), h);
  EXPECT_EQ(guess("GENERATE RVEXPO(1,2)"), h);
  EXPECT_EQ(guess("STORAGE S(A),2\n GENERATE 1"), h);
  EXPECT_EQ(guess("SIMULATE\n GENERATE (Exponential(1,0,2))"), world);
  EXPECT_EQ(guess(world_file("{\\rtf1 SIMULATE\\par GENERATE 1}")), world);
  EXPECT_EQ(guess("SIMULATE\n GENERATE 1", {.dialect = gpss::Dialect::world}), world);
}

TEST(GpssFuzzing, EveryBeginningOfAProgramCompilesOrIsRefused) {
  for (const char* name : {"tour_h.gps", "tour_world.gps", "tour_files.gps", "tour_rare.gps"}) {
    const std::string text = program_file(name);
    for (std::size_t size = 0; size <= text.size(); size += 2) {
      EXPECT_NO_THROW(
          LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(text.data()), size))
          << name << " " << size;
    }
  }
}

}  // namespace
}  // namespace tidewarp::test
