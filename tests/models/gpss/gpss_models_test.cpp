#include "models/gpss/gpss_models.hpp"

#include <gtest/gtest.h>

#include "tests/lps/gpss/support.hpp"
#include "tests/models/run_model.hpp"
#include "tests/optimisms.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {
namespace {

using models::Json;
using models::run_model;

models::Result run_gpss_model(const models::Model& model, const models::Assignments& set = {},
                              const Options& options = {.threads = 1}) {
  return run_model(model, models::Settings(model.parameters, set), {.options = options});
}

models::Model file_model(const std::string& name) {
  const std::string path = TIDEWARP_GPSS_PROGRAMS "/" + name;
  return models::gpss_file_model(path, models::read_gpss_file(path));
}

Json tugboat_results(const models::Assignments& set) {
  return run_gpss_model(models::tugboat_model(), set).outcome.results;
}

double facility_figure(const Json& results, const std::string& name, const char* figure) {
  return results.at("facilities").at(name).at(figure);
}

TEST(GpssFile, GivesTheStoredResultsOfTheRulesOfGpssH) {
  for (const std::string name : {"rework", "ties", "tugboat"}) {
    const Json stored = Json::parse(program_file(name + ".json"));
    const Json results = run_gpss_model(file_model(name + ".gps")).outcome.results;
    EXPECT_EQ(results["mode"], "exact");
    for (const char* kind : {"facilities", "storages", "queues"}) {
      EXPECT_EQ(results[kind].size(), stored[kind].size()) << name << " " << kind;
    }
    const Json figures = stored.flatten();
    for (const auto& [path, figure] : figures.items()) {
      if (figure.is_null()) continue;  // an empty kind
      EXPECT_NEAR(results.at(Json::json_pointer(path)), figure, 1e-9) << name << path;
    }
  }
}

TEST(GpssFile, SettingsReachTheProgram) {
  const models::Model model = file_model("tour_world.gps");
  const Json usual = run_gpss_model(model).outcome.results;
  EXPECT_EQ(usual["mode"], "parallel");
  EXPECT_EQ(usual["reports"].size(), 3U);
  EXPECT_EQ(usual["clock"], usual["reports"][2]["clock"]);
  EXPECT_EQ(run_gpss_model(model, {{"mode", "exact"}}).outcome.results["lps"], 1);
  // 1,000 departures, a mean of 50 apart.
  const Json slow = run_gpss_model(model, {{"gap", "50"}, {"start", "1000"}}).outcome.results;
  EXPECT_NEAR(slow["clock"], 50'000, 4 * 1582);
  EXPECT_EQ(run_gpss_model(file_model("ties.gps"), {{"dialect", "world"}}).outcome.results["mode"],
            "parallel");
}

TEST(GpssFile, ABadFileIsBadInput) {
  EXPECT_TRUE(refuses<models::InputError>([] { file_model("absent.gps"); }, {"cannot read"}));
  EXPECT_TRUE(refuses<models::InputError>([] { file_model("ties.json"); },
                                          {"ties.json: this is not a GPSS program"}));
}

TEST(Tugboat, IsTheStoredProgramInParallelMode) {
  const Json from_file =
      run_gpss_model(file_model("tugboat.gps"), {{"mode", "parallel"}}).outcome.results;
  const Json built_in = tugboat_results({});
  EXPECT_EQ(built_in["clock"], from_file["clock"]);
  EXPECT_EQ(built_in["facilities"], from_file["facilities"]);
}

TEST(Tugboat, StopsAtExactlyTheLastDeparture) {
  for (const int ships : {1, 50, 501}) {
    const Json results =
        tugboat_results({{"ships", std::to_string(ships)}, {"types", "4"}, {"harbours", "3"}});
    int departures = 0;
    for (const Json& block : results["blocks"]) {
      if (block["type"] == "TERMINATE") departures += block["entries"].get<int>();
    }
    EXPECT_EQ(departures, ships);
  }
}

TEST(Tugboat, ShipsComeAtTheirRatesAndEachTakesThreeHoursOfTheTugboat) {
  const Json results = tugboat_results({{"ships", "40000"}, {"types", "4"}});
  const double clock = results["clock"];
  double rate = 0;
  for (const auto& [berth, gap] :
       {std::pair("BERTHA", 15.0), {"BERTHB", 20.0}, {"BERTHC", 40.0}, {"BERTHD", 50.0}}) {
    // A ship that finds its berth taken puts off the next, so the gaps are a little longer.
    const double mean_gap = clock / facility_figure(results, berth, "entries");
    EXPECT_GT(mean_gap, 0.99 * gap) << berth;
    EXPECT_LT(mean_gap, 1.03 * gap) << berth;
    rate += 1 / mean_gap;
  }
  EXPECT_NEAR(facility_figure(results, "TUGBOAT", "utilization"), 3 * rate, 0.001);
}

TEST(Tugboat, TheVariantsTakeTypeBOffTheTugboat) {
  const Json without = tugboat_results({{"variant", "change1"}});
  const Json instant = tugboat_results({{"variant", "change2"}});
  const auto entries = [](const Json& results, const char* name) {
    return facility_figure(results, name, "entries");
  };
  EXPECT_NEAR(entries(without, "TUGBOAT"), 2 * entries(without, "BERTHA"), 2);
  EXPECT_NEAR(entries(instant, "TUGBOAT"), 2 * 500, 4);
  EXPECT_NEAR(facility_figure(instant, "TUGBOAT", "utilization") * instant["clock"].get<double>(),
              3 * entries(instant, "BERTHA"), 3);
}

TEST(Tugboat, GivesOneReportOnAnyNumberOfThreadsInRunsThatRollBack) {
  const models::Model model = models::tugboat_model();
  for (const char* types : {"2", "3", "4"}) {
    for (const char* harbours : {"1", "12"}) {
      const models::Assignments set{{"types", types}, {"harbours", harbours}};
      const models::Result expected = run_gpss_model(model, set);
      for (const unsigned threads : {2U, 5U, 32U}) {
        for (const Optimism optimism : optimisms) {
          const models::Result result = run_gpss_model(
              model, set,
              {.threads = threads, .partition = Partition::round_robin, .optimism = optimism});
          EXPECT_EQ(result.outcome.results, expected.outcome.results);
          EXPECT_EQ(result.digest, expected.digest);
          if (optimism != Optimism::plain) continue;
          EXPECT_GT(result.report.rollbacks(), 0U) << types << " " << harbours << " " << threads;
        }
      }
    }
  }
}

TEST(Tugboat, ManyHarboursAreAnLpEachAndStillStopTogether) {
  const models::Model model = models::tugboat_model();
  const models::Assignments set{{"harbours", "64"}, {"ships", "5000"}};
  const Json expected = run_gpss_model(model, set).outcome.results;
  EXPECT_EQ(expected["lps"], 64 + 1);
  for (const Optimism optimism : optimisms) {
    EXPECT_EQ(run_gpss_model(model, set, {.threads = 2, .optimism = optimism}).outcome.results,
              expected);
    const models::Result emulated = run_gpss_model(
        model, set, {.threads = 32, .engine = Engine::emulated, .optimism = optimism});
    EXPECT_EQ(emulated.outcome.results, expected);
    if (optimism == Optimism::plain) {
      EXPECT_GT(emulated.report.rollbacks(), 0U);
    }
  }
}

TEST(Tugboat, ReportsTheRollbacksOfEachLp) {
  const models::Result result = run_gpss_model(models::tugboat_model(), {},
                                               {.threads = 4,
                                                .engine = Engine::emulated,
                                                .partition = Partition::round_robin,
                                                .optimism = Optimism::plain});
  std::vector<std::string> names;
  std::uint64_t rollbacks = 0;
  std::uint64_t moves = 0;
  double time = 0;
  for (const Json& lp : result.outcome.details["lps"]) {
    names.push_back(lp["name"]);
    rollbacks += lp["rollbacks"].get<std::uint64_t>();
    moves += lp["rolled_back_transactions"].get<std::uint64_t>();
    time += lp["rolled_back_time"].get<double>();
  }
  EXPECT_EQ(names, (std::vector<std::string>{"BERTHA", "TUGBOAT", "BERTHB", "termination count"}));
  EXPECT_GT(rollbacks, 0U);
  EXPECT_EQ(rollbacks, result.report.rollbacks());
  EXPECT_EQ(moves, result.report.rolled_back_events);
  EXPECT_NEAR(time, result.report.rolled_back_time, 1e-6 * time);
}

TEST(Tugboat, TheAutomaticPartitionKeepsEachHarbourOnOneWorker) {
  const models::Model model = models::tugboat_model();
  std::vector<unsigned> workers;
  run_model(model, models::Settings(model.parameters, {{"harbours", "16"}}),
            {.options = {.threads = 5, .engine = Engine::emulated, .optimism = Optimism::plain},
             .inspect = [&workers](const Simulation& simulation) {
               for (std::uint32_t lp = 0; lp < 3 * 16; ++lp) {
                 workers.push_back(simulation.worker_of(LpId{lp}));
               }
             }});
  ASSERT_EQ(workers.size(), 48U);
  for (std::size_t lp = 0; lp < 48; ++lp) EXPECT_EQ(workers[lp], workers[lp / 3 * 3]) << lp;
  EXPECT_EQ(workers.back(), 4U);
}

}  // namespace
}  // namespace tidewarp::test
