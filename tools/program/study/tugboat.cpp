#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include "models/gpss/gpss_models.hpp"
#include "tools/app/report/calibrator.hpp"
#include "tools/app/run/job.hpp"
#include "tools/app/sweep/interval.hpp"
#include "tools/program/study/studies.hpp"

namespace tidewarp::program {
namespace {

/// A setting that the paper ran, and its figures: the seconds on one processor ("CDS"), and the
/// rest on a processor for each process ("NETWORK"). Empty where it gives none.
struct PaperCase {
  const char* variant;
  int types;
  int ships;
  const char* one_processor_seconds;
  const char* seconds;
  const char* rollbacks;
  const char* transactions;
};

constexpr std::array<PaperCase, 9> paper_table_1 = {
    {{"original", 2, 50, "3", "2", "14", "127"},
     {"original", 2, 100, "5", "4", "28", "291"},
     {"original", 2, 500, "23", "18", "130", "1,319"},
     {"change1", 2, 50, "2", "1", "0", "0"},
     {"change1", 2, 100, "3", "2", "0", "0"},
     {"change1", 2, 500, "12", "7", "0", "0"},
     {"change2", 2, 50, "", "2", "0", "0"},
     {"change2", 2, 100, "", "3", "0", "0"},
     {"change2", 2, 500, "17", "12", "0", "0"}}};

constexpr std::array<PaperCase, 3> paper_table_2 = {
    {paper_table_1[2],
     {"original", 3, 500, "42", "30", "235", "2,459"},
     {"original", 4, 500, "71", "45", "505", "5,627"}}};

/// A cell of the paper's Table 3, on a processor for each process. Its LPs are the ship types.
struct PaperLp {
  int types;
  char type;
  double rollbacks;
  double transactions;
  double hours;
};

constexpr std::array<PaperLp, 9> paper_table_3 = {{{2, 'A', 63, 786, 1746.955},
                                                   {2, 'B', 67, 733, 1883.062},
                                                   {3, 'A', 74, 774, 1003.048},
                                                   {3, 'B', 92, 836, 2359.926},
                                                   {3, 'C', 69, 849, 5920.075},
                                                   {4, 'A', 111, 1341, 1595.080},
                                                   {4, 'B', 144, 1432, 3349.305},
                                                   {4, 'C', 120, 1448, 9681.135},
                                                   {4, 'D', 130, 1406, 13267.180}}};

struct Losses {
  std::string name;
  Tally rollbacks{};
  Tally transactions{};
  Tally hours{};
};

/// The replications of one case.
struct TugboatFigures {
  unsigned workers = 0;
  bool emulated = false;
  Tally sequential_ms{};
  Tally parallel_ms{};
  Losses total{"all"};
  std::vector<Losses> lps{};

  [[nodiscard]] std::string how() const {
    return fmt::format("{}, {}", workers, emulated ? "emulated estimate" : "measured");
  }

  void add_losses(const Json& by_lp) {
    lps.resize(by_lp.size());
    for (const auto& [key, tally] : {std::pair{"rollbacks", &Losses::rollbacks},
                                     {"rolled_back_transactions", &Losses::transactions},
                                     {"rolled_back_time", &Losses::hours}}) {
      double sum = 0;
      for (std::size_t i = 0; i < lps.size(); ++i) {
        const double value = by_lp[i].at(key);
        lps[i].name = by_lp[i].at("name");
        (lps[i].*tally).add(value);
        sum += value;
      }
      (total.*tally).add(sum);
    }
  }
};

app::Settings tugboat_settings(const StudyCommand& command, const PaperCase& setting) {
  app::Assignments assignments = command.assignments;
  assignments.insert(assignments.end(), {{"variant", setting.variant},
                                         {"types", std::to_string(setting.types)},
                                         {"ships", std::to_string(setting.ships)}});
  return app::Settings(models::tugboat_model().parameters, assignments);
}

/// One calibration serves all cases, so that they can be compared. It takes a longer run than the
/// paper's, which are over before the caches are warm.
Options tugboat_options(const StudyCommand& command, pages::Page& page) {
  PaperCase longer = paper_table_2.back();
  longer.ships = 5000;
  const app::Settings settings = tugboat_settings(command, longer);
  Options options{
      .seed = command.seed, .partition = Partition::round_robin, .optimism = Optimism::plain};
  const app::Model model = models::tugboat_model();
  const Request pattern = request_for(options, {});
  const pages::Trials trials(experiment_for(model, settings, pattern), options);
  if (const auto calibration = pages::settled([&] { return pages::calibrate_once(trials); })) {
    options.emulation = calibration->costs;
  } else {
    page.add(pages::Paragraph{
        "The machine was too busy to calibrate the emulated engine, which has its default costs."});
  }
  return options;
}

/// As in the paper, each LP has a worker: a real thread if there are cores enough.
TugboatFigures measure_tugboat(const StudyCommand& command, const PaperCase& setting,
                               Options parallel) {
  const app::Model model = models::tugboat_model();
  const app::Settings settings = tugboat_settings(command, setting);
  const auto run_with = [&](const Options& options) {
    Result result = run_model(model, settings, request_for(options, {}));
    if (was_interrupted(result)) throw pages::Interrupted();
    return result;
  };

  TugboatFigures figures;
  for (std::size_t i = 0; i < command.replications; ++i, ++parallel.seed) {
    const Report sequential = run_with({.threads = 1, .seed = parallel.seed}).report;
    figures.workers = static_cast<unsigned>(std::min<std::size_t>(sequential.lps, max_threads));
    figures.emulated = figures.workers > pages::usable_cores();
    parallel.threads = figures.workers;
    parallel.engine = figures.emulated ? Engine::emulated : Engine::optimistic;
    const Result result = run_with(parallel);
    const Report& report = result.report;
    figures.sequential_ms.add(1e3 * sequential.run_seconds);
    figures.parallel_ms.add(1e3 *
                            (figures.emulated ? report.estimated_seconds : report.run_seconds));
    figures.add_losses(result.outcome.details.at("lps"));
  }
  return figures;
}

pages::Table tugboat_table(std::vector<std::string> header) {
  header.insert(header.end(),
                {"workers", "sequential (ms)", "parallel (ms)", "rollbacks", "transactions undone",
                 "paper: one, many processors (s)", "paper: rollbacks", "paper: transactions"});
  return {header};
}

std::vector<std::string> tugboat_row(std::vector<std::string> row, const PaperCase& paper,
                                     const TugboatFigures& ours) {
  const std::string_view alone = paper.one_processor_seconds;
  row.insert(row.end(),
             {ours.how(), with_margin(ours.sequential_ms, 2), with_margin(ours.parallel_ms, 2),
              with_margin(ours.total.rollbacks, 2), with_margin(ours.total.transactions, 2),
              fmt::format("{}, {}", alone.empty() ? "–" : alone, paper.seconds), paper.rollbacks,
              paper.transactions});
  return row;
}

/// The paper has an LP for each type of ship; ours is named after that type's berth.
pages::Table table_by_lp(const std::vector<TugboatFigures>& by_types) {
  pages::Table table{{"types", "LP", "rollbacks", "transactions undone", "hours rolled back",
                      "paper: rollbacks", "paper: transactions", "paper: hours"}};
  constexpr std::size_t own_columns = 5;
  for (std::size_t i = 0; i < by_types.size(); ++i) {
    const std::string types = std::to_string(paper_table_2.at(i).types);
    for (const Losses& lp : by_types[i].lps) {
      table.rows.push_back({types, lp.name, with_margin(lp.rollbacks, 2),
                            with_margin(lp.transactions, 2), with_margin(lp.hours, 2)});
    }
    for (const PaperLp& lp : paper_table_3) {
      if (lp.types != paper_table_2.at(i).types) continue;
      const std::string berth = fmt::format("BERTH{}", lp.type);
      auto row = std::ranges::find_if(
          table.rows, [&](const auto& cells) { return cells[0] == types && cells[1] == berth; });
      if (row == table.rows.end()) {
        row = table.rows.insert(row, {types, fmt::format("type {}", lp.type)});
      }
      row->resize(own_columns, "–");
      for (const double figure : {lp.rollbacks, lp.transactions, lp.hours}) {
        row->push_back(pages::rounded(figure, 2));
      }
    }
  }
  for (auto& row : table.rows) row.resize(table.header.size(), "–");
  return table;
}

pages::Chart against_types(const std::string& what, const std::vector<TugboatFigures>& by_types,
                           Tally Losses::* ours, double PaperLp::* theirs) {
  const bool emulated = by_types.back().emulated;
  pages::Chart chart{"Tugboat: " + what + " at 500 ships",
                     "ship types",
                     what,
                     pages::Chart::Kind::bars,
                     {{emulated ? "Tidewarp (emulated estimate)" : "Tidewarp"}, {"the paper"}}};
  for (std::size_t i = 0; i < by_types.size(); ++i) {
    const int types = paper_table_2.at(i).types;
    const Tally& tally = by_types[i].total.*ours;
    double sum = 0;
    for (const PaperLp& lp : paper_table_3) sum += lp.types == types ? lp.*theirs : 0;
    chart.categories.push_back(std::to_string(types));
    chart.series[0].points.push_back({static_cast<double>(i), tally.mean(), margin_of(tally)});
    chart.series[1].points.push_back({static_cast<double>(i), sum});
  }
  return chart;
}

}  // namespace

void study_tugboat(const StudyCommand& command, pages::Page& page, StatusLine& status) {
  reserve_parameters(command, {"variant", "types", "ships"});
  page.title = "Tugboat, after Yoon";
  page.add(pages::Paragraph{fmt::format(
      "Means of {} runs, with 95% confidence intervals. A parallel run has a worker for each LP; "
      "this process may use {} cores.",
      command.replications, pages::usable_cores())});
  const Options parallel = tugboat_options(command, page);
  // The two tables have a case in common.
  std::map<std::tuple<std::string, int, int>, TugboatFigures> measured;
  const auto measure = [&](const PaperCase& setting) {
    status.show_bar(measured.size(), paper_table_1.size() + paper_table_2.size() - 1, " steps");
    const auto [at, is_new] = measured.try_emplace({setting.variant, setting.types, setting.ships});
    if (is_new) at->second = measure_tugboat(command, setting, parallel);
    return at->second;
  };

  pages::Table first = tugboat_table({"variant", "ships"});
  for (const PaperCase& paper : paper_table_1) {
    first.rows.push_back(
        tugboat_row({paper.variant, std::to_string(paper.ships)}, paper, measure(paper)));
  }
  page.add(pages::Heading{"Table 1: two ship types"});
  page.add(std::move(first));

  pages::Table second = tugboat_table({"types"});
  std::vector<TugboatFigures> by_types;
  for (const PaperCase& paper : paper_table_2) {
    second.rows.push_back(
        tugboat_row({std::to_string(paper.types)}, paper, by_types.emplace_back(measure(paper))));
  }
  page.add(pages::Heading{"Table 2: two to four types, at 500 ships"});
  page.add(against_types("rollbacks", by_types, &Losses::rollbacks, &PaperLp::rollbacks));
  page.add(against_types("transactions undone", by_types, &Losses::transactions,
                         &PaperLp::transactions));
  page.add(std::move(second));
  page.add(pages::Heading{"Table 3: each LP, in the runs of Table 2"});
  page.add(table_by_lp(by_types));
}

}  // namespace tidewarp::program
