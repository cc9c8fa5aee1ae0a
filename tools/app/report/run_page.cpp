#include "tools/app/report/run_page.hpp"

#include <algorithm>
#include <stdexcept>

namespace tidewarp::pages {
namespace {

constexpr std::size_t most_table_rows = 8;
constexpr std::size_t most_worker_series = 8;

double real(std::uint64_t count) { return static_cast<double>(count); }

std::string marked(const RunRecord& run, const std::string& title) {
  return run.emulated() ? title + " (emulated estimate)" : title;
}

std::string seconds_label(const RunRecord& run) {
  return run.emulated() ? "estimated time (s)" : "real time (s)";
}

std::vector<std::string> worker_numbers(std::size_t count) {
  std::vector<std::string> numbers(count);
  for (std::size_t i = 0; i < count; ++i) numbers[i] = std::to_string(i);
  return numbers;
}

void add_time_use(Page& page, const RunRecord& run) {
  const auto& workers = run.diagnosis.seconds;
  const Diagnosis::Seconds total = run.total_seconds();
  if (sum_of(total) == 0) return;
  Chart chart{marked(run, "Each worker's time"), "worker", seconds_label(run),
              Chart::Kind::stacked_bars};
  chart.categories = worker_numbers(workers.size());
  Table table{{""}, {{run.emulated() ? "estimated share" : "share"}}};
  for (const Activity& activity : activities) {
    table.header.emplace_back(activity.name);
    table.rows[0].push_back(percent(total.*activity.seconds / sum_of(total)));
    Series& series = chart.series.emplace_back(Series{activity.name});
    for (std::size_t i = 0; i < workers.size(); ++i) {
      series.points.push_back({real(i), workers[i].*activity.seconds});
    }
  }
  page.add(std::move(table));
  page.add(std::move(chart));
}

/// A series for each worker, of `value(worker, x)` for each of the chart's categories. With many
/// workers, they are summed in groups so that the colours can be told apart.
template <class Value>
void stack_workers(Chart& chart, const std::string& prefix, std::size_t workers, Value value) {
  const std::size_t group = (workers + most_worker_series - 1) / most_worker_series;
  for (std::size_t first = 0; first < workers; first += group) {
    const std::size_t last = std::min(first + group, workers) - 1;
    Series series{prefix + std::to_string(first) +
                  (last > first ? "–" + std::to_string(last) : "")};
    for (std::size_t x = 0; x < chart.categories.size(); ++x) {
      double sum = 0;
      for (std::size_t worker = first; worker <= last; ++worker) sum += value(worker, x);
      series.points.push_back({real(x), sum});
    }
    chart.series.push_back(std::move(series));
  }
}

Chart traffic_chart(const RunRecord& run) {
  const auto& traffic = run.diagnosis.traffic;
  Chart chart{marked(run, "Traffic between workers"), "receiving worker",
              "messages and anti-messages", Chart::Kind::stacked_bars};
  chart.categories = worker_numbers(traffic.size());
  stack_workers(chart, "from ", traffic.size(),
                [&](std::size_t from, std::size_t to) { return real(traffic[from][to]); });
  return chart;
}

void add_phases(Page& page, const RunRecord& run) {
  Table table{{"from t", "to t", "busiest worker", "its share of the load"}};
  for (const Peak& peak : run.peaks()) {
    table.rows.push_back(
        {rounded(peak.begin), rounded(peak.end), std::to_string(peak.worker), percent(peak.share)});
  }
  if (table.rows.empty()) return;
  const auto& phases = run.diagnosis.phases;
  Chart chart{marked(run, "Each worker's load"), "simulated time at the phase's start",
              "share of the load (%)", Chart::Kind::stacked_bars};
  for (const Diagnosis::Phase& phase : phases) chart.categories.push_back(rounded(phase.begin));
  stack_workers(chart, "worker ", run.report.threads, [&](std::size_t worker, std::size_t phase) {
    return worker < phases[phase].shares.size() ? 100 * phases[phase].shares[worker] : 0;
  });
  page.add(Heading{marked(run, "Load by phase")});
  page.add(std::move(chart));
  page.add(std::move(table));
}

Table worker_table(const RunRecord& run) {
  Table table{{"worker", "committed", "rolled back", "efficiency", "messages out"}};
  for (std::size_t i = 0; i < run.report.workers.size(); ++i) {
    const Statistics& worker = run.report.workers[i];
    std::uint64_t sent = 0;
    if (i < run.diagnosis.traffic.size()) {
      for (const std::uint64_t count : run.diagnosis.traffic[i]) sent += count;
    }
    table.rows.push_back({std::to_string(i), grouped(worker.committed_events),
                          grouped(worker.rolled_back_events), percent(worker.efficiency()),
                          grouped(sent)});
  }
  return table;
}

void add_rollbacks(Page& page, const RunRecord& run) {
  page.add(Heading{marked(run, "Rollbacks")});
  Chart distances{marked(run, "Rollback distance"),
                  "events undone",
                  "rollbacks",
                  Chart::Kind::bars,
                  {{"rollbacks"}}};
  Table spread{{"events undone"}, {{"rollbacks"}}};
  std::vector<std::uint64_t> counts = run.diagnosis.rollback_distances;
  while (!counts.empty() && counts.back() == 0) counts.pop_back();
  for (std::size_t k = 0; k < counts.size(); ++k) {
    const std::uint64_t least = std::uint64_t{1} << k;
    distances.categories.push_back(k == 0 ? "1" : grouped(least) + "–" + grouped(2 * least - 1));
    distances.series[0].points.push_back({real(k), real(counts[k])});
    spread.header.push_back(distances.categories.back());
    spread.rows[0].push_back(grouped(counts[k]));
  }

  Chart victims{marked(run, "LPs that roll back most"),
                "LP",
                "events undone",
                Chart::Kind::bars,
                {{"events undone"}}};
  for (std::size_t i = 0; i < std::min(run.lps.size(), most_table_rows); ++i) {
    victims.categories.push_back(lp_label(run.lps[i].id, run.lps[i].name));
    victims.series[0].points.push_back({real(i), real(run.lps[i].statistics.rolled_back_events)});
  }

  Table causes{{"LP rolled back", "by sender", "rollbacks", "events undone"}};
  for (std::size_t i = 0; i < std::min(run.causes.size(), most_table_rows); ++i) {
    const auto& [counted, lp, sender] = run.causes[i];
    causes.rows.push_back({lp_label(counted.lp, lp), lp_label(counted.sender, sender),
                           grouped(counted.rollbacks), grouped(counted.rolled_back_events)});
  }
  page.add(std::move(distances));
  page.add(std::move(victims));
  page.add(std::move(spread));
  page.add(std::move(causes));
}

/// One line for each worker, or with many workers the greatest, the median and the least.
std::vector<Series> lead_series(const std::vector<Diagnosis::Sample>& timeline) {
  const std::size_t workers = timeline.front().leads.size();
  const bool many = workers > most_worker_series;
  std::vector<Series> lines = {{"greatest"}, {"median"}, {"least"}};
  if (!many) {
    lines.clear();
    for (const std::string& number : worker_numbers(workers)) lines.push_back({"worker " + number});
  }
  for (const Diagnosis::Sample& sample : timeline) {
    std::vector<Time> leads = sample.leads;
    leads.resize(workers);
    if (many) {
      std::ranges::sort(leads);
      leads = {leads.back(), leads[workers / 2], leads.front()};
    }
    for (std::size_t i = 0; i < leads.size(); ++i) {
      lines[i].points.push_back({sample.seconds, leads[i]});
    }
  }
  return lines;
}

void add_timeline(Page& page, const RunRecord& run) {
  const auto& timeline = run.diagnosis.timeline;
  if (timeline.empty()) return;
  Series gvt{"GVT"};
  Series efficiency{"efficiency"};
  Series memory{"history"};
  for (const Diagnosis::Sample& sample : timeline) {
    const Statistics so_far{sample.committed_events, sample.rolled_back_events};
    gvt.points.push_back({sample.seconds, sample.gvt});
    if (sample.committed_events > 0) {
      efficiency.points.push_back({sample.seconds, 100 * so_far.efficiency()});
    }
    memory.points.push_back({sample.seconds, real(sample.history_bytes) / 1024});
  }
  const auto add = [&](const char* title, const char* y_label, std::vector<Series> series) {
    page.add(Chart{marked(run, title), seconds_label(run), y_label, Chart::Kind::lines,
                   std::move(series)});
  };
  page.add(Heading{marked(run, "Over time")});
  add("GVT", "simulated time", {gvt});
  add("Workers' lead over GVT", "simulated time", lead_series(timeline));
  add("Efficiency so far", "committed / processed (%)", {efficiency});
  add("Memory for history", "KiB", {memory});
}

void add_trajectories(Page& page, const std::vector<Trajectory>& trajectories) {
  if (!trajectories.empty()) page.add(Heading{"Trajectory"});
  for (const Trajectory& trajectory : trajectories) {
    Series series{trajectory.name};
    for (const auto& [time, value] : trajectory.values) series.points.push_back({time, value});
    page.add(Chart{trajectory.name, "simulated time", "value", Chart::Kind::steps, {series}});
  }
}

}  // namespace

Table kernel_table(const Report& report, Optimism optimism) {
  Table table;
  const auto add = [&](const char* name, const std::string& value) {
    table.rows.push_back({name, value});
  };
  add("LPs", grouped(report.lps));
  add("committed events", grouped(report.committed_events));
  const std::uint64_t since_load = report.committed_events - report.loaded_events;
  if (report.loaded_events > 0) add("of them, from the snapshot", grouped(report.loaded_events));
  if (report.engine != Engine::sequential) {
    add("optimism", name_of(optimism));
    add("workers in use", rounded(report.workers_in_use, 3) + " of " + grouped(report.threads));
    add("LPs moved", grouped(report.moved_lps));
    add("events with no history", percent(share_of(report.events_without_history, since_load)));
    add("lost bets", grouped(report.lost_bets));
    add("rolled-back events", grouped(report.rolled_back_events));
    add("efficiency", percent(report.efficiency()));
    add("rollbacks", grouped(report.rollbacks()) + " (" + grouped(report.primary_rollbacks) +
                         " primary, " + grouped(report.secondary_rollbacks) + " secondary)");
    add("mean rollback distance", rounded(report.mean_rollback_distance(), 3) + " events, " +
                                      rounded(report.mean_rollback_time(), 3) +
                                      " in simulated time");
    add("anti-messages", grouped(report.anti_messages));
    add("coasted events", grouped(report.coasted_events));
    add("GVT rounds", grouped(report.gvt_rounds));
  }
  if (const LostDelay& first = report.first_lost_delay; report.lost_delays > 0) {
    add("delays lost to rounding",
        grouped(report.lost_delays) + "; the first was " + exact(first.delay) + ", by LP " +
            std::to_string(index(first.lp)) + " at t=" + exact(first.time));
  }
  add("set-up time", rounded(report.setup_seconds, 3) + " s");
  if (report.engine == Engine::emulated) {
    add("estimated run time", rounded(report.estimated_seconds, 3) + " s (emulated estimate)");
    add("time to emulate", rounded(report.run_seconds, 3) + " s");
  } else {
    add("run time", rounded(report.run_seconds, 3) + " s");
    if (report.run_seconds > 0) {
      add("events a second", rounded(real(since_load) / report.run_seconds, 3));
    }
  }
  return table;
}

void add_findings(Page& page, const RunRecord& run, const std::optional<Scaling>& scaling) {
  page.add(Heading{"What limits this run"});
  for (std::string& sentence : findings(run, scaling)) page.add(Paragraph{std::move(sentence)});
}

void add_diagnosis(Page& page, const RunRecord& run) {
  if (run.report.engine == Engine::sequential) return;
  page.add(Heading{marked(run, "Where the time went")});
  add_time_use(page, run);
  if (run.total_traffic() > 0) page.add(traffic_chart(run));
  page.add(worker_table(run));
  add_phases(page, run);
  if (run.report.rollbacks() > 0) add_rollbacks(page, run);
}

void add_scaling(Page& page, const Scaling& scaling) {
  if (scaling.points.empty()) return;
  if (scaling.withheld) {
    Table bounds{{"workers", "speed-up bound"}};
    for (const Scaling::Point& point : scaling.points) {
      bounds.rows.push_back({std::to_string(point.workers), rounded(point.speedup_bound, 3)});
    }
    page.add(Heading{"The most that more workers could give"});
    page.add(std::move(bounds));
    return;
  }
  Table table{{"workers", "speed-up bound", "estimated speed-up", "estimated efficiency",
               "estimated rollback distance"}};
  Chart speedup{"Speed-up over the sequential engine (emulated estimate)",
                "workers",
                "speed-up (times)",
                Chart::Kind::lines,
                {{"emulated estimate", {}, true}, {"bound", {}, true}}};
  speedup.log_y = true;
  Chart efficiency{"Efficiency (emulated estimate)",
                   "workers",
                   "committed / processed (%)",
                   Chart::Kind::lines,
                   {{"emulated estimate", {}, true}}};
  for (const Scaling::Point& point : scaling.points) {
    const double x = real(speedup.categories.size());
    speedup.categories.push_back(std::to_string(point.workers));
    speedup.series[0].points.push_back({x, point.estimated_speedup});
    speedup.series[1].points.push_back({x, point.speedup_bound});
    if (point.workers == 2 && scaling.two_thread_seconds > 0) {
      speedup.series.push_back(
          {"measured", {{x, scaling.sequential_seconds / scaling.two_thread_seconds}}});
    }
    efficiency.series[0].points.push_back({x, 100 * point.emulated.efficiency()});
    table.rows.push_back({speedup.categories.back(), rounded(point.speedup_bound, 3),
                          rounded(point.estimated_speedup, 3), percent(point.emulated.efficiency()),
                          rounded(point.emulated.mean_rollback_distance(), 3)});
  }
  efficiency.categories = speedup.categories;
  page.add(Heading{"What more workers would give (emulated estimates)"});
  page.add(std::move(speedup));
  page.add(std::move(efficiency));
  page.add(std::move(table));
  page.add(Paragraph{error_sentence(scaling)});
}

Page run_page(const RunRecord& run, const ReportContents& contents,
              const std::vector<Page::Block>& results) {
  Page page{contents.title};
  add_findings(page, run, contents.scaling);
  if (contents.scaling) add_scaling(page, *contents.scaling);
  add_timeline(page, run);
  add_diagnosis(page, run);
  add_trajectories(page, contents.trajectories);
  if (!results.empty()) page.add(Heading{"Results"});
  for (const Page::Block& block : results) page.add(block);
  page.add(Heading{marked(run, "Kernel")});
  page.add(kernel_table(run.report, run.optimism));
  return page;
}

}  // namespace tidewarp::pages

std::string tidewarp::html_report(const Simulation& simulation, const ReportContents& contents) {
  if (!simulation.options().diagnose) {
    throw std::invalid_argument("html_report needs a simulation made with Options::diagnose");
  }
  pages::RunRecord run;
  run.add(simulation);
  pages::Table table;
  for (const auto& [name, value] : contents.results) table.rows.push_back({name, value});
  std::vector<pages::Page::Block> results;
  if (!table.rows.empty()) results.emplace_back(std::move(table));
  return pages::as_html(pages::run_page(run, contents, results));
}
