#include "models/gpss/gpss_outcome.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

namespace tidewarp::models {
namespace {

using gpss::StandardReport;

Results joined(Results first, const Results& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// A result for each named item.
template <class Item, class Fields>
Results by_name(const std::vector<Item>& items, Fields fields) {
  Results members;
  members.reserve(items.size());
  for (const Item& item : items) members.push_back({item.name, fields(item)});
  return members;
}

Results contents_results(const StandardReport::Contents& contents) {
  return {{"entries", contents.entries},
          {"maximum", contents.maximum},
          {"average_contents", contents.average_contents},
          {"current", contents.current},
          {"average_time", contents.average_time}};
}

Results facility_results(const StandardReport::Facility& facility) {
  return {{"entries", facility.entries},           {"utilization", facility.utilization},
          {"average_time", facility.average_time}, {"current", facility.owner == 0 ? 0 : 1},
          {"waiting", facility.waiting},           {"interrupted", facility.interrupted}};
}

Results storage_results(const StandardReport::Storage& storage) {
  return joined(contents_results(storage), {{"capacity", storage.capacity},
                                            {"utilization", storage.utilization},
                                            {"waiting", storage.waiting}});
}

Results queue_results(const StandardReport::Queue& queue) {
  return joined(contents_results(queue), {{"zero_entries", queue.zero_entries},
                                          {"average_nonzero_time", queue.average_nonzero_time}});
}

Results table_results(const StandardReport::Table& table) {
  return {{"entries", table.entries},     {"mean", table.mean},
          {"deviation", table.deviation}, {"first_limit", table.first_limit},
          {"width", table.width},         {"frequencies", table.frequencies}};
}

/// A report in which nothing was ever unavailable has none of these fields.
template <class Item>
Results with_outages(const std::vector<Item>& items, Results (*fields)(const Item&)) {
  const bool any = std::ranges::any_of(
      items, [](const Item& item) { return item.outage != StandardReport::Outage{}; });
  return by_name(items, [=](const Item& item) {
    if (!any) return fields(item);
    return joined(fields(item), {{"available", !item.outage.current},
                                 {"availability", 1 - item.outage.share},
                                 {"unavailable_utilization", item.outage.utilization}});
  });
}

Results standard_report_results(const StandardReport& report) {
  std::vector<Results> blocks;
  blocks.reserve(report.blocks.size());
  for (const StandardReport::Block& block : report.blocks) {
    blocks.push_back({{"label", block.label},
                      {"type", block.verb},
                      {"line", block.line},
                      {"entries", block.entries},
                      {"current", block.current}});
  }
  const auto value = [](const StandardReport::Value& one) { return one.value; };
  Results results{{"clock", report.clock},
                  {"relative_clock", report.relative_clock},
                  {"count_left", report.count_left},
                  {"facilities", with_outages(report.facilities, facility_results)},
                  {"storages", with_outages(report.storages, storage_results)},
                  {"queues", by_name(report.queues, queue_results)},
                  {"user_chains", by_name(report.user_chains, contents_results)},
                  {"tables", by_name(report.tables, table_results)},
                  {"savevalues", by_name(report.savevalues, value)},
                  {"logic_switches", by_name(report.logic_switches, value)},
                  {"ampervariables", by_name(report.ampervariables, value)},
                  {"blocks", blocks}};
  if (!report.matrices.empty()) results.push_back({"matrices", by_name(report.matrices, value)});
  if (!report.groups.empty()) results.push_back({"groups", by_name(report.groups, value)});
  const auto text = [](const StandardReport::Text& one) { return one.text; };
  if (!report.texts.empty()) results.push_back({"texts", by_name(report.texts, text)});
  return results;
}

const char* mode_name(const gpss::Program& program) {
  return program.mode() == gpss::Mode::exact ? "exact" : "parallel";
}

std::vector<std::string> notes_of(const gpss::Program& program, const gpss::Results& run) {
  std::vector<std::string> notes = program.notes();
  notes.insert(notes.end(), run.notes.begin(), run.notes.end());
  return notes;
}

/// With the hash (FNV-1a), `--verify` compares what two runs wrote.
Results file_results(const gpss::File& file) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  for (const char c : file.text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3U;
  return {{"name", file.name}, {"bytes", file.text.size()}, {"hash", fmt::format("{:016x}", hash)}};
}

/// The last report, and all of them under `reports` if there are several.
Results program_results(const gpss::Program& program, const gpss::Results& run,
                        const std::vector<gpss::File>& files) {
  const std::vector<StandardReport>& reports = run.reports;
  Results results = joined({{"dialect", program.dialect() == gpss::Dialect::h ? "h" : "world"},
                            {"mode", mode_name(program)},
                            {"lps", program.lps()}},
                           standard_report_results(reports.back()));
  if (reports.size() > 1) {
    std::vector<Results> all(reports.size());
    std::ranges::transform(reports, all.begin(), standard_report_results);
    results.push_back({"reports", all});
  }
  if (const auto notes = notes_of(program, run); !notes.empty())
    results.push_back({"notes", notes});
  if (!run.screen.empty()) results.push_back({"screen", run.screen});
  if (!files.empty()) {
    std::vector<Results> all(files.size());
    std::ranges::transform(files, all.begin(), file_results);
    results.push_back({"files", all});
  }
  return results;
}

/// Yoon's measures. Each event is one move of one transaction, so the two counts are the same.
std::vector<Results> rollbacks_results(const std::vector<gpss::Results::Lp>& lps) {
  std::vector<Results> rows;
  rows.reserve(lps.size());
  for (const gpss::Results::Lp& lp : lps) {
    rows.push_back({{"name", lp.name},
                    {"rollbacks", lp.rollbacks()},
                    {"rolled_back_transactions", lp.rolled_back_events},
                    {"rolled_back_time", lp.rolled_back_time}});
  }
  return rows;
}

std::string rollbacks_text(const std::vector<gpss::Results::Lp>& lps) {
  constexpr std::size_t most_rows = 24;
  const auto row = [](const auto& name, const auto& rollbacks, const auto& moves,
                      const auto& time) {
    return fmt::format("{:<24}  {:>9}  {:>24}  {:>16}\n", name, rollbacks, moves, time);
  };
  const auto row_of = [&row](const std::string& name, const Statistics& lp) {
    return row(name, lp.rollbacks(), lp.rolled_back_events,
               fmt::format("{:.3f}", lp.rolled_back_time));
  };
  std::string text = "\n" + row("LP", "ROLLBACKS", "ROLLED-BACK TRANSACTIONS", "TIME ROLLED BACK");
  Statistics total;
  for (std::size_t i = 0; i < lps.size(); ++i) {
    total += lps[i];
    if (i < most_rows) text += row_of(fmt::format("{} {}", i, lps[i].name), lps[i]);
  }
  if (lps.size() > most_rows)
    text += fmt::format("({} more LPs, which --json lists)\n", lps.size() - most_rows);
  return text + row_of("all", total);
}

std::string gpss_text(const gpss::Program& program, const gpss::Results& results,
                      const std::vector<gpss::File>& files, bool optimistic) {
  std::string text = fmt::format("{} program, {} mode, {} LP{}\n",
                                 program.dialect() == gpss::Dialect::h ? "GPSS/H" : "GPSS World",
                                 mode_name(program), program.lps(), program.lps() == 1 ? "" : "s");
  for (const std::string& note : notes_of(program, results)) text += note + "\n";
  for (const gpss::File& file : files)
    text += fmt::format("Output: {}, {} bytes\n", file.name, file.text.size());
  if (!results.screen.empty()) text += "\n" + results.screen;
  const std::size_t count = results.reports.size();
  for (std::size_t i = 0; i < count; ++i) {
    // If NP were obeyed for the last, there would be nothing to see.
    if (!results.reports[i].printed && i + 1 < count) continue;
    text += count > 1 ? fmt::format("\nREPORT {} OF {}\n", i + 1, count) : "\n";
    text += gpss::to_text(results.reports[i]);
  }
  return optimistic && program.lps() > 1 ? text + rollbacks_text(results.lps) : text;
}

}  // namespace

gpss::Program compile_gpss(std::string_view bytes, const std::string& name,
                           const gpss::Overrides& overrides) {
  try {
    return {bytes, name, overrides};
  } catch (const gpss::SourceError& error) {
    throw InputError(error.what());
  }
}

Results run_gpss(const gpss::Program& program, Run& run, std::function<std::string()> keyboard) {
  for (const std::string& warning : program.warnings()) run.warn(warning);
  bool optimistic = false;
  gpss::Environment environment{[&]() -> Simulation& {
                                  Simulation& simulation = run.new_simulation();
                                  optimistic = simulation.options().engine != Engine::sequential;
                                  return simulation;
                                },
                                run.end()};
  environment.simulate = [&run](Simulation& /*newest*/, Time end) { return run.simulate(end); };
  environment.keyboard = std::move(keyboard);
  const auto files = std::make_shared<std::vector<gpss::File>>();
  environment.output = [&](std::vector<gpss::File> written) {
    *files = std::move(written);
    run.save_later(
        [program, files](const std::string& subfolder) { program.save(*files, subfolder); });
  };
  if (run.tracing()) {
    environment.trace = [&run](const gpss::Change& change) {
      run.trace(
          {change.time, change.subject, std::string(change.what), fmt::format("{}", change.value)});
    };
  }
  try {
    const gpss::Results results = program.run(environment);
    run.set_details({{"lps", rollbacks_results(results.lps)}});
    run.set_text(gpss_text(program, results, *files, optimistic));
    return program_results(program, results, *files);
  } catch (const gpss::SourceError& error) {
    throw InputError(error.what());
  }
}

}  // namespace tidewarp::models
