#include "tools/app/sweep/summary.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tools/app/io/csv.hpp"
#include "tools/app/report/trials.hpp"
#include "tools/app/sweep/interval.hpp"

namespace tidewarp::program {
namespace {

constexpr std::size_t most_results_shown = 8;
constexpr std::size_t metrics_in_a_table = 4;
constexpr std::size_t most_lines_in_a_chart = 8;

}  // namespace

Summary::Summary(const Plan& plan, const RowStore& store)
    : plan_(plan),
      store_(store),
      emulated_(plan.command().job.options.engine == Engine::emulated),
      metrics_(store.columns()),
      points_(plan.points()) {
  std::vector<bool> measured(metrics_.size(), true);
  std::fill_n(measured.begin(), plan.command().axes.size(), false);
  for (const char* name : {"replication", "seed", "digest"}) measured[store.column(name)] = false;
  const std::size_t clock = store.column(emulated_ ? "estimated_seconds" : "run_seconds");

  std::vector<double> seconds(plan.runs());
  for (std::size_t run = 0; run < plan.runs(); ++run) {
    if (!store.has(run)) continue;
    GridPoint& point = points_[run % plan.points()];
    const std::vector<std::string> cells = store.cells(run);
    ++point.runs;
    if (cells[store.column("status")] != "ok") {
      ++point.failures;
      if (!first_failure_) first_failure_ = run;
      continue;
    }
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::optional<double> value = as_number(cells[i]);
      if (value && measured[i]) point.values[i].add(*value);
    }
    seconds[run] = as_number(cells[clock]).value_or(0);
  }
  metrics_.emplace_back(emulated_ ? "estimated_speedup" : "speedup");
  if (plan.threads_axis()) add_speedups(seconds);
}

/// Each run is set against the same replication on the first thread count.
void Summary::add_speedups(const std::vector<double>& seconds) {
  const std::size_t axis = *plan_.threads_axis();
  const auto& axes = plan_.command().axes;
  std::size_t stride = 1;
  for (std::size_t later = axis + 1; later < axes.size(); ++later) {
    stride *= axes[later].values.size();
  }
  for (std::size_t run = 0; run < seconds.size(); ++run) {
    const std::size_t point = run % plan_.points();
    const double base = seconds[run - stride * plan_.coordinates(point)[axis]];
    if (base > 0 && seconds[run] > 0) {
      points_[point].values[metrics_.size() - 1].add(base / seconds[run]);
    }
  }
}

std::vector<std::string> Summary::values_at(std::size_t point) const {
  std::vector<std::string> values;
  for (const std::size_t place : plan_.coordinates(point)) {
    values.push_back(plan_.command().axes[values.size()].values[place]);
  }
  return values;
}

Summary::View Summary::view(bool with_threads) const {
  const std::optional<std::size_t> left_out = with_threads ? std::nullopt : plan_.threads_axis();
  View view;
  for (std::size_t axis = 0; axis < plan_.command().axes.size(); ++axis) {
    if (axis != left_out) view.axes.push_back(axis);
  }
  for (std::size_t point = 0; point < points_.size(); ++point) {
    if (!left_out || plan_.coordinates(point)[*left_out] == 0) view.points.push_back(point);
  }
  return view;
}

std::string Summary::label_of(std::size_t point, const std::vector<std::size_t>& axes) const {
  const std::vector<std::string> values = values_at(point);
  std::string label;
  for (const std::size_t axis : axes) {
    if (!label.empty()) label += ", ";
    label += plan_.command().axes[axis].name + '=' + values[axis];
  }
  return label.empty() ? plan_.model().name : label;
}

std::string Summary::label_of(std::size_t point) const { return label_of(point, view(true).axes); }

Json Summary::as_json() const {
  Json json;
  json["model"] = plan_.model().name;
  json["optimism"] = pages::name_of(plan_.command().job.options.optimism);
  json["replications"] = plan_.command().replications;
  json["planned_runs"] = plan_.runs();
  json["runs"] = store_.size();
  json["failed"] = store_.failures();
  for (std::size_t i = 0; i < points_.size(); ++i) {
    Json point;
    point["values"] = Json::object();
    for (const std::string& value : values_at(i)) {
      const Json number = Json::parse(value, nullptr, false);
      point["values"][plan_.command().axes[point["values"].size()].name] =
          number.is_discarded() ? Json(value) : number;
    }
    point["runs"] = points_[i].runs;
    point["failed"] = points_[i].failures;
    point["metrics"] = Json::object();
    for (const auto& [metric, values] : points_[i].values) {
      Json& entry = point["metrics"][metrics_[metric]];
      entry["count"] = values.count();
      entry["mean"] = values.mean();
      entry["ci95"] = values.count() < 2 ? Json() : Json(margin_of(values));
    }
    json["points"].push_back(std::move(point));
  }
  return json;
}

/// Those that differ between runs come first.
std::vector<Summary::Shown> Summary::results_to_show() const {
  std::map<std::size_t, Tally> overall;
  for (const GridPoint& point : points_) {
    for (const auto& [metric, values] : point.values) overall[metric].merge(values);
  }
  std::vector<Shown> shown;
  for (const auto& [metric, values] : overall) {
    if (metric + 1 < metrics_.size() &&
        std::ranges::count(plan_.columns(), metrics_[metric]) == 0) {
      shown.push_back({metric, metrics_[metric]});
    }
  }
  std::ranges::stable_partition(
      shown, [&](const Shown& s) { return overall[s.metric].min() < overall[s.metric].max(); });
  return shown;
}

std::vector<Summary::Shown> Summary::kernel_to_show() const {
  const std::string mark = emulated_ ? "estimated " : "";
  std::vector<Shown> shown = {
      {store_.column(emulated_ ? "estimated_seconds" : "run_seconds"), mark + "run time (s)"},
      {store_.column("committed_events"), "committed events"},
      {store_.column("efficiency"), mark + "efficiency (0 to 1)"},
      {store_.column("mean_rollback_distance"), mark + "rollback distance (events)"}};
  if (const auto axis = plan_.threads_axis()) {
    shown[1] = {metrics_.size() - 1,
                mark + "speed-up over threads=" + plan_.command().axes[*axis].values[0]};
  }
  // Efficiency alone would flatter a run whose workers were parked.
  const Options& options = plan_.command().job.options;
  const std::size_t in_use = store_.column("workers_in_use");
  if (options.optimism == Optimism::automatic && options.engine != Engine::sequential &&
      plan_.most_threads() != 1 &&
      std::ranges::any_of(points_, [&](const GridPoint& p) { return p.values.contains(in_use); })) {
    shown.push_back({in_use, mark + "workers in use"});
  }
  return shown;
}

std::string Summary::finding() const {
  // The point with the greatest mean times `sign`, and that mean.
  const auto extreme = [&](std::size_t metric, double sign) {
    std::optional<std::pair<std::size_t, double>> best;
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const auto found = points_[i].values.find(metric);
      if (found == points_[i].values.end()) continue;
      const double mean = found->second.mean();
      if (!best || sign * mean > sign * best->second) best = {i, mean};
    }
    return best;
  };
  std::string text = emulated_ ? "The runs were emulated, so their times are estimates. " : "";
  if (const auto fastest = extreme(metrics_.size() - 1, 1)) {
    text += fastest->second == 1
                ? "No thread count beats the first. "
                : fmt::format("The best {}speed-up is {}, at {}. ", emulated_ ? "estimated " : "",
                              pages::rounded(fastest->second, 3), label_of(fastest->first));
  }
  if (!emulated_ && plan_.most_threads() > pages::usable_cores()) {
    text += fmt::format(
        "Some runs had more threads than the {} cores here; --engine emulated estimates a larger "
        "machine. ",
        pages::usable_cores());
  }
  const auto worst = extreme(store_.column("efficiency"), -1);
  if (!worst) return "No run gave results.";
  if (worst->second == 1) return text + "Nothing was rolled back.";
  if (points_.size() == 1) return text + "Efficiency is " + pages::percent(worst->second) + '.';
  return text + fmt::format("Rollbacks cost most at {}, where efficiency is {}.",
                            label_of(worst->first), pages::percent(worst->second));
}

/// Along the threads if they vary, else along the last axis, with a line for each of the rest.
pages::Chart Summary::chart_of(const Shown& shown, const View& view) const {
  std::vector<std::size_t> others = view.axes;
  const bool by_threads = std::ranges::any_of(
      view.axes, [&](std::size_t axis) { return axis == plan_.threads_axis(); });
  std::optional<std::size_t> along;
  if (!view.axes.empty()) along = by_threads ? *plan_.threads_axis() : view.axes.back();
  std::erase(others, along);
  const SweepCommand::Axis axis =
      along ? plan_.command().axes[*along] : SweepCommand::Axis{"model", {plan_.model().name}};
  pages::Chart chart{shown.label + " against " + axis.name, axis.name, shown.label};
  const bool numeric = !by_threads && std::ranges::all_of(axis.values, [](const auto& v) {
    return as_number(v).has_value();
  });
  if (!numeric) chart.categories = axis.values;

  bool cut = false;
  for (const std::size_t i : view.points) {
    const auto found = points_[i].values.find(shown.metric);
    if (found == points_[i].values.end()) continue;
    const std::string name = label_of(i, others);
    auto line = std::ranges::find(chart.series, name, &pages::Series::name);
    if (line == chart.series.end() && chart.series.size() == most_lines_in_a_chart) {
      cut = true;
      continue;
    }
    if (line == chart.series.end()) line = chart.series.insert(line, {name});
    const std::size_t place = along ? plan_.coordinates(i)[*along] : 0;
    line->points.push_back({numeric ? *as_number(axis.values[place]) : static_cast<double>(place),
                            found->second.mean(), margin_of(found->second)});
  }
  for (pages::Series& line : chart.series) std::ranges::sort(line.points, {}, &pages::Point::x);
  if (cut) chart.title += fmt::format(" (the first {} lines)", most_lines_in_a_chart);
  return chart;
}

void Summary::add_section(pages::Page& page, const std::string& title,
                          const std::vector<Shown>& shown, const View& view) const {
  if (shown.empty()) return;
  page.add(pages::Heading{title});
  for (const Shown& metric : shown) page.add(chart_of(metric, view));
  for (std::size_t first = 0; first < shown.size(); first += metrics_in_a_table) {
    const std::size_t last = std::min(first + metrics_in_a_table, shown.size());
    pages::Table table;
    for (const std::size_t axis : view.axes)
      table.header.push_back(plan_.command().axes[axis].name);
    table.header.emplace_back("runs");
    for (std::size_t m = first; m < last; ++m) table.header.push_back(shown[m].label);
    for (const std::size_t i : view.points) {
      const GridPoint& point = points_[i];
      std::vector<std::string>& row = table.rows.emplace_back();
      for (const std::size_t axis : view.axes) row.push_back(values_at(i)[axis]);
      row.push_back(std::to_string(point.runs - point.failures) +
                    (point.failures > 0 ? fmt::format(", {} failed", point.failures) : ""));
      for (std::size_t m = first; m < last; ++m) {
        const auto found = point.values.find(shown[m].metric);
        row.push_back(found == point.values.end() ? "" : with_margin(found->second));
      }
    }
    page.add(std::move(table));
  }
}

pages::Page Summary::as_page() const {
  pages::Page page{
      fmt::format("Sweep of {}: {} of {} runs", plan_.model().name, store_.size(), plan_.runs())};
  page.add(pages::Paragraph{finding()});
  if (first_failure_) {
    page.add(pages::Paragraph{fmt::format(
        "{} of the runs failed. The first, at {}, replication {}: {}", store_.failures(),
        label_of(*first_failure_ % plan_.points()), *first_failure_ / plan_.points() + 1,
        store_.cells(*first_failure_)[store_.column("error")])});
  }
  if (store_.size() == store_.failures()) return page;
  if (plan_.command().replications > 1) {
    page.add(pages::Paragraph{"Each figure is a mean, with its 95% confidence interval."});
  }
  add_section(page, emulated_ ? "Kernel (emulated estimates)" : "Kernel", kernel_to_show(),
              view(true));
  std::vector<Shown> results = results_to_show();
  const std::size_t all = results.size();
  results.resize(std::min(all, most_results_shown));
  add_section(page, "Results", results, view(false));
  if (all > results.size()) {
    page.add(pages::Paragraph{fmt::format("--csv and --json have all {} results.", all)});
  }
  return page;
}

}  // namespace tidewarp::program
