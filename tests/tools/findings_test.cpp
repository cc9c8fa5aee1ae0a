// What reports say of how a run was really run, on records that are made up for the purpose.

#include <gtest/gtest.h>

#include <algorithm>

#include "tools/app/report/combined_report.hpp"
#include "tools/app/report/run_page.hpp"

namespace tidewarp::pages {
namespace {

/// Runs of spaces, which align tables, count as one.
bool says(std::string text, const char* words) {
  const auto spaces = [](char a, char b) { return a == ' ' && b == ' '; };
  text.erase(std::unique(text.begin(), text.end(), spaces), text.end());
  return text.find(words) != std::string::npos;
}

bool omits(const std::string& text, const char* words) { return !says(text, words); }

/// Two workers with equal totals, which are idle for half of their time.
RunRecord half_idle(std::vector<Diagnosis::Phase> phases) {
  RunRecord run;
  run.report.engine = Engine::optimistic;
  run.report.threads = 2;
  run.report.workers_in_use = 2;
  run.report.lps = 200;
  run.report.committed_events = 100;
  run.report.workers = {{50}, {50}};
  run.diagnosis.seconds = {{.events = 1, .idle = 1}, {.events = 1, .idle = 1}};
  run.diagnosis.phases = std::move(phases);
  return run;
}

RunRecord moving_hot_spot() { return half_idle({{0, 500, {1, 0}}, {500, 1000, {0.1, 0.9}}}); }
RunRecord even_load() { return half_idle({{0, 500, {0.5, 0.5}}, {500, 1000, {0.48, 0.52}}}); }

RunRecord with_one_worker_in_use(RunRecord run) {
  run.report.workers_in_use = 1;
  run.report.workers = {{100}, {0}};
  return run;
}

std::string said_of(const RunRecord& run) {
  std::string text;
  for (const std::string& sentence : findings(run, {})) text += sentence + '\n';
  return text;
}

TEST(Findings, SeeAMovingHotSpotBehindEvenTotals) {
  const std::string text = said_of(moving_hot_spot());
  EXPECT_PRED2(omits, text, "load is even");
  EXPECT_PRED2(says, text, "uneven in 2 of 2 phases, and moves between workers");
  EXPECT_PRED2(says, text, "from t=0 to t=500, worker 0 has 100.0% of it");
}

TEST(Findings, CallALoadEvenOnlyIfEveryPhaseIs) {
  RunRecord run = even_load();
  EXPECT_PRED2(says, said_of(run), "even in every phase");
  run.diagnosis.phases.push_back({1000, 1100, {0.2, 0.8}});
  EXPECT_PRED2(omits, said_of(run), "load is even");
  EXPECT_PRED2(says, said_of(run), "uneven in 1 of 3 phases. ");
}

TEST(Findings, AdviseOnlyWhatTheRunDidNotUse) {
  RunRecord run = moving_hot_spot();
  EXPECT_PRED2(says, said_of(run), "cannot share out one LP");
  run.automatic_partition = false;
  EXPECT_PRED2(says, said_of(run), "is fixed; the automatic partition follows");
  run.optimism = Optimism::plain;
  EXPECT_PRED2(says, said_of(run), "Under plain optimism no LP moves");
}

TEST(Findings, SayWhyWorkersWereParkedAndDoNotBlameWaiting) {
  for (const auto& [run, why] : {std::pair{moving_hot_spot(), "The uneven load"},
                                 {even_load(), "does not explain it"},
                                 {half_idle({}), "too short"}}) {
    const std::string text = said_of(with_one_worker_in_use(run));
    EXPECT_PRED2(says, text, "parked for 100.0% of their time");
    EXPECT_PRED2(says, text, why);
    EXPECT_PRED2(omits, text, "wait");
    EXPECT_PRED2(omits, text, "commits");
  }
}

TEST(Findings, DoNotCallAWorkerWithNoLpParked) {
  RunRecord run = with_one_worker_in_use(half_idle({}));
  run.report.lps = 1;
  EXPECT_PRED2(omits, said_of(run), "parked");
}

TEST(RunPage, SaysHowTheRunWasReallyRun) {
  RunRecord run = moving_hot_spot();
  run.report.workers_in_use = 1.75;
  run.report.moved_lps = 1200;
  run.report.events_without_history = 40;
  run.report.lost_bets = 1;
  EXPECT_PRED2(says, said_of(run),
               "1.75 of 2 workers in use, 1,200 LPs moved, 40.0% of the "
               "events run with no history, and 1 bet lost");
  const Page page = run_page(run, {}, {});
  for (const char* row : {"optimism auto", "workers in use 1.75 of 2", "LPs moved 1,200",
                          "with no history 40.0%", "lost bets 1", "500 1000 1 90.0%"}) {
    EXPECT_PRED2(says, as_text(page), row);
  }
  EXPECT_PRED2(says, as_html(page), "[[0,100,0],[1,10,0]]");
}

TEST(CombinedReports, AddCountsAndWeighWorkersInUseByTheEnginesClock) {
  Report first;
  first.moved_lps = 1;
  first.events_without_history = 10;
  first.lost_bets = 100;
  first.run_seconds = 3;
  first.estimated_seconds = 1;
  Report second = first;
  second.workers_in_use = 5;
  std::swap(second.run_seconds, second.estimated_seconds);

  const Report both = pages::combined(first, second);
  EXPECT_EQ(both.moved_lps, 2U);
  EXPECT_EQ(both.events_without_history, 20U);
  EXPECT_EQ(both.lost_bets, 200U);
  EXPECT_EQ(both.workers_in_use, (3 * 1 + 1 * 5) / 4.0);
  first.engine = second.engine = Engine::emulated;
  EXPECT_EQ(pages::combined(first, second).workers_in_use, (1 * 1 + 3 * 5) / 4.0);
  second.estimated_seconds = 0;
  EXPECT_EQ(pages::combined({}, second).workers_in_use, 5);
}

}  // namespace
}  // namespace tidewarp::pages
