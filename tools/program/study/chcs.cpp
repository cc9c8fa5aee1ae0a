#include <fmt/format.h>

#include <array>

#include "models/devs/models.hpp"
#include "tools/app/report/run_page.hpp"
#include "tools/app/report/trials.hpp"
#include "tools/app/run/job.hpp"
#include "tools/program/study/studies.hpp"

namespace tidewarp::program {
namespace {

/// A row of the paper's Tables 3 and 4. Both speed-ups are of scheduling time alone.
struct PaperNodes {
  unsigned nodes;
  double partition_levels;
  double measured_speedup;
};

constexpr double paper_tree_levels = 5;
constexpr std::array<PaperNodes, 6> paper_nodes = {
    {{1, 5, 1}, {2, 4.5, 2.2}, {4, 3.75, 5.0}, {8, 3.38, 10.7}, {16, 3.38, 22.5}, {32, 2.6, 57.9}}};
constexpr double paper_rollback_distance = 2.28;
constexpr std::array referral_rates = {0.0, 0.1, 0.2, 0.3, 0.4, 0.5};

/// The paper's bound on the speed-up of hierarchical scheduling, at an efficiency of 1.
double paper_bound(const PaperNodes& row) {
  return row.nodes * paper_tree_levels / row.partition_levels;
}

struct ChcsPoint {
  bool emulated = false;
  double speedup = 1;
  double bound = 1;
  Report report{};

  [[nodiscard]] std::string how() const { return emulated ? "emulated estimate" : "measured"; }
};

class ChcsStudy {
 public:
  ChcsStudy(const StudyCommand& command, pages::Page& page, StatusLine& status)
      : command_(command), page_(page), status_(status) {}

  void against_workers() {
    std::vector<unsigned> workers;
    for (std::size_t i = 1; i < paper_nodes.size(); ++i) workers.push_back(paper_nodes[i].nodes);
    Scaling scaling;
    std::vector<ChcsPoint> points = measure({}, workers, scaling);
    points.insert(points.begin(), ChcsPoint{});

    pages::Table table{{"workers", "how", "speed-up", "critical-path bound", "efficiency",
                        "rollback distance", "paper's bound", "that bound at our efficiency",
                        "paper measured"}};
    pages::Chart chart{"CHCS: speed-up against workers",
                       "workers",
                       "speed-up (times)",
                       pages::Chart::Kind::lines,
                       {{"measured"},
                        {"emulated estimate", {}, true},
                        {"critical-path bound", {}, true},
                        {"paper's scheduling bound", {}, true}}};
    chart.log_y = true;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const ChcsPoint& point = points[i];
      const double bound = paper_bound(paper_nodes[i]);
      const auto x = static_cast<double>(i);
      chart.categories.push_back(std::to_string(paper_nodes[i].nodes));
      chart.series[point.emulated ? 1 : 0].points.push_back({x, point.speedup});
      chart.series[2].points.push_back({x, point.bound});
      chart.series[3].points.push_back({x, bound});
      table.rows.push_back(
          {chart.categories.back(), point.how(), pages::rounded(point.speedup, 3),
           pages::rounded(point.bound, 3), pages::percent(point.report.efficiency()),
           pages::rounded(point.report.mean_rollback_distance(), 3), fmt::format("{:.1f}", bound),
           fmt::format("{:.1f}", bound * point.report.efficiency()),
           fmt::format("{:.1f}", paper_nodes[i].measured_speedup)});
    }
    std::erase_if(chart.series, [](const pages::Series& line) { return line.points.empty(); });
    page_.add(pages::Heading{"Speed-up against workers"});
    page_.add(std::move(chart));
    page_.add(std::move(table));
    page_.add(pages::Paragraph{
        fmt::format("{} events; this process may use {} cores. Our speed-ups are of the whole run, "
                    "over the sequential engine; the paper's are of scheduling time alone. {}",
                    pages::grouped(scaling.committed_events), pages::usable_cores(),
                    pages::error_sentence(scaling))});
  }

  void against_referral() {
    const unsigned workers = paper_nodes.back().nodes;
    pages::Table table{{"referral rate", "how", "speed-up", "critical-path bound", "efficiency",
                        "rollback distance"}};
    const bool emulated = workers > pages::usable_cores();
    pages::Series speedup{emulated ? "emulated estimate" : "measured", {}, emulated};
    pages::Series efficiency = speedup;
    pages::Series distance = speedup;
    pages::Series bound{"critical-path bound", {}, true};
    pages::Series paper{"the figure that the paper quotes", {}, true};
    for (const double rate : referral_rates) {
      Scaling scaling;
      const ChcsPoint point = measure({{"referral", pages::exact(rate)}}, {workers}, scaling)[0];
      speedup.points.push_back({rate, point.speedup});
      bound.points.push_back({rate, point.bound});
      efficiency.points.push_back({rate, 100 * point.report.efficiency()});
      distance.points.push_back({rate, point.report.mean_rollback_distance()});
      paper.points.push_back({rate, paper_rollback_distance});
      table.rows.push_back({pages::exact(rate), point.how(), pages::rounded(point.speedup, 3),
                            pages::rounded(point.bound, 3),
                            pages::percent(point.report.efficiency()),
                            pages::rounded(point.report.mean_rollback_distance(), 3)});
    }
    page_.add(pages::Heading{fmt::format("Against the referral rate, on {} workers", workers)});
    const auto add_chart = [&](const char* what, const char* unit,
                               std::vector<pages::Series> lines) {
      page_.add(pages::Chart{fmt::format("CHCS: {} on {} workers", what, workers), "referral rate",
                             fmt::format("{}{} ({})", emulated ? "estimated " : "", what, unit),
                             pages::Chart::Kind::lines, std::move(lines)});
    };
    add_chart("speed-up", "times", {speedup, bound});
    add_chart("efficiency", "%", {efficiency});
    add_chart("rollback distance", "events", {distance, paper});
    page_.add(std::move(table));
    page_.add(
        pages::Paragraph{fmt::format("The paper quotes a mean rollback distance of {} on {} nodes.",
                                     paper_rollback_distance, workers)});
  }

 private:
  /// On real threads up to the machine's cores, and on the emulated engine beyond.
  std::vector<ChcsPoint> measure(const app::Assignments& varied,
                                 const std::vector<unsigned>& workers, Scaling& scaling) {
    status_.show_bar(steps_++, referral_rates.size() + 1, " steps");
    app::Assignments assignments = command_.assignments;
    assignments.insert(assignments.end(), varied.begin(), varied.end());
    const app::Model model = models::chcs_model();
    const app::Settings settings(model.parameters, assignments);
    const Request request = request_for({.seed = command_.seed, .optimism = Optimism::plain}, {});
    const Experiment experiment = experiment_for(model, settings, request);

    scaling = estimate_scaling(experiment, request.options, workers);
    if (interrupted()) throw pages::Interrupted();
    if (scaling.points.empty()) throw app::InputError("with these parameters no event runs");
    std::vector<ChcsPoint> points;
    for (const Scaling::Point& estimate : scaling.points) {
      if (estimate.workers > pages::usable_cores()) {
        points.push_back(
            {true, estimate.estimated_speedup, estimate.speedup_bound, estimate.emulated});
        continue;
      }
      const Report real = pages::Trials(experiment, request.options).timed(estimate.workers);
      points.push_back(
          {false, scaling.sequential_seconds / real.run_seconds, estimate.speedup_bound, real});
    }
    return points;
  }

  const StudyCommand& command_;
  pages::Page& page_;
  StatusLine& status_;
  std::size_t steps_ = 0;
};

}  // namespace

void study_chcs(const StudyCommand& command, pages::Page& page, StatusLine& status) {
  page.title = "The Colombian Health Care System, after Kim, Kim and Park (1996)";
  ChcsStudy chcs(command, page, status);
  chcs.against_workers();
  chcs.against_referral();
}

}  // namespace tidewarp::program
