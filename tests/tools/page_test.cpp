#include "tools/app/report/page.hpp"

#include <gtest/gtest.h>

#include "tidewarp/html_report.hpp"
#include "tools/app/report/run_page.hpp"

namespace tidewarp::pages {
namespace {

bool mentions(const std::string& text, const char* words) {
  return text.find(words) != std::string::npos;
}

TEST(Figures, AreRoundedAndGroupedForPeople) {
  EXPECT_EQ(grouped(999), "999");
  EXPECT_EQ(grouped(1234567), "1,234,567");
  EXPECT_EQ(rounded(0.59123, 3), "0.591");
  EXPECT_EQ(rounded(999.7, 3), "1,000");
  EXPECT_EQ(rounded(-12345.6), "-12,346");
  EXPECT_EQ(byte_size(3U << 19U), "1.5 MiB");
  EXPECT_EQ(exact(0.1 + 0.2), "0.30000000000000004");
  EXPECT_EQ(exact(100000), "100000");
}

TEST(Page, AlignsTablesByLettersAndKeepsControlCharactersOut) {
  const Page page{"", {Table{{"a", "b"}, {{"1 ± 2", "x\ny\x1b"}}}}};
  EXPECT_EQ(as_text(page), "  a      b\n  1 ± 2  x y\n");
}

TEST(Page, KeepsABarInsideItsMarkdownCell) {
  EXPECT_EQ(as_markdown({"", {Table{{"a"}, {{"x|y"}}}}}), "| a |\n| --- |\n| x\\|y |\n");
}

/// Two workers that commit all their events, and spend one second on them.
RunRecord run_that_also_spends(double Diagnosis::Seconds::* activity, std::uint64_t on_first) {
  RunRecord run;
  run.report.engine = Engine::optimistic;
  run.report.threads = 2;
  run.report.workers_in_use = 2;
  run.report.lps = 2;
  run.report.committed_events = 100;
  run.report.workers = {{on_first}, {100 - on_first}};
  run.diagnosis.seconds = {{.events = 1}, {}};
  run.diagnosis.seconds[1].*activity = 3;
  return run;
}

TEST(Findings, NameTheLargestLoss) {
  using Seconds = Diagnosis::Seconds;
  const auto first = [](const RunRecord& run) { return findings(run, {}).at(0); };
  EXPECT_PRED2(mentions, first(run_that_also_spends(&Seconds::saving, 50)), "75.0%, is saving");
  EXPECT_PRED2(mentions, first(run_that_also_spends(&Seconds::rollback, 50)), "is rollbacks");
  EXPECT_PRED2(mentions, first(run_that_also_spends(&Seconds::idle, 50)), "The load is even");
  EXPECT_PRED2(mentions, first(run_that_also_spends(&Seconds::idle, 10)), "Worker 1 commits 90.0%");
}

struct Chatter {
  Group<Chatter> all;

  void start(Context& ctx) const { handle(ctx, 0); }
  void handle(Context& ctx, int /*word*/) const {
    ctx.send(all[ctx.random().below(all.size())], ctx.random().exponential(1), 0);
  }
};

TEST(HtmlReport, ShowsAUsersNamesAsText) {
  Simulation sim(
      {.threads = 4, .engine = Engine::emulated, .diagnose = true, .optimism = Optimism::plain});
  const auto all = sim.add<Chatter>(8);
  for (const auto lp : all) sim[lp].all = all;
  sim.name(all, "<b>'lp");
  ASSERT_GT(sim.run_until(100).rollbacks(), 0U);
  const std::string page =
      html_report(sim, {"<b>title", {{"<b>name", "<b>value"}}, {{"<b>line", {{0, 1}}}}});
  EXPECT_FALSE(mentions(page, "<b>"));
  for (const char* text : {"&#39;lp", "title", "name", "value", "line"}) {
    EXPECT_TRUE(mentions(page, ("&#60;b&#62;" + std::string(text)).c_str())) << text;
  }
}

TEST(HtmlReport, NeedsADiagnosedSimulation) {
  EXPECT_THROW((void)html_report(Simulation()), std::invalid_argument);
}

}  // namespace
}  // namespace tidewarp::pages
