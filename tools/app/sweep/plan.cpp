#include "tools/app/sweep/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <set>

#include "tools/app/io/process.hpp"
#include "tools/app/io/values.hpp"
#include "tools/app/report/emulation_costs.hpp"
#include "tools/app/report/page.hpp"
#include "tools/app/report/trials.hpp"
#include "tools/app/run/facts.hpp"
#include "tools/app/run/job.hpp"
#include "tools/app/run/json.hpp"
#include "tools/app/verify/verifier.hpp"

namespace tidewarp::program {
namespace {

/// Past this many, only the results at the top level get columns.
constexpr std::size_t most_result_columns = 2000;

unsigned thread_count(const std::string& text) {
  return static_cast<unsigned>(whole_value("--vary threads", text, 1, max_threads));
}

}  // namespace

Plan::Plan(SweepCommand command)
    : command_(std::move(command)), model_(command_.job.catalog->load(command_.job.source)) {
  check_axes();
  name_columns();
  if (!command_.job.resume_path.empty()) open_start();
  identity_ = identity_with(model_.file_hash.empty() ? model_.name : model_.file_hash);
}

std::pair<std::string, std::string> Plan::canonical(const std::string& name,
                                                    const std::string& value) const {
  const app::Settings settings(model_.parameters, {{name, value}});
  const auto entry = std::ranges::find_if(settings.entries(), &app::Settings::Entry::given);
  std::string spelling;
  for (const Scalar& part : scalars(settings_json(settings)[entry->name])) {
    spelling += part.value.is_number() ? pages::exact(part.value) : as_cell(part.value);
    spelling += ',';
  }
  return {entry->name, spelling};
}

void Plan::check_axes() {
  std::set<std::string> names;
  for (const auto& [name, value] : command_.job.assignments) {
    names.insert(canonical(name, value).first);
  }
  if (command_.job.options.threads != 0) names.insert("threads");

  std::vector<app::Parameter> variable = model_.parameters;
  const bool own_threads = std::ranges::count(variable, "threads", &app::Parameter::name) > 0;
  if (!own_threads) variable.push_back(app::integer("threads", 1, 1, max_threads, ""));
  for (const SweepCommand::Axis& axis : command_.axes) {
    const bool threads = axis.name == "threads";
    if (threads && own_threads) {
      throw app::InputError(
          "--vary threads means the workers, but the model has a parameter of that name; rename "
          "it");
    }
    if (threads) threads_axis_ = positions_.size();
    // So that a misspelt `threads` is suggested too.
    (void)app::Settings(variable, {{axis.name, axis.values.front()}});
    if (!names.insert(threads ? axis.name : canonical(axis.name, axis.values[0]).first).second) {
      throw app::InputError(fmt::format("'{}' is varied, and also given elsewhere", axis.name));
    }
    auto& positions = positions_.emplace_back();
    for (const std::string& value : axis.values) {
      const std::string key =
          threads ? std::to_string(thread_count(value)) : canonical(axis.name, value).second;
      if (!positions.emplace(key, positions.size()).second) {
        throw app::InputError(fmt::format("--vary {} has the value {} twice", axis.name, value));
      }
    }
    points_ *= axis.values.size();
    if (runs() > most_runs) {
      throw app::InputError("a sweep may have at most " + pages::grouped(most_runs) + " runs");
    }
  }
  const Options& options = command_.job.options;
  if (threads_axis_ && (options.engine == Engine::sequential || options.check)) {
    throw app::InputError("--vary threads would change nothing on the sequential engine");
  }
}

/// States hold what parameters gave them, so other values would be ignored here and heeded there.
void Plan::open_start() {
  for (const SweepCommand::Axis& axis : command_.axes) {
    if (axis.name == "threads") continue;
    throw app::InputError("--resume needs the snapshot's parameters, so '" + axis.name +
                          "' cannot be varied");
  }
  const Job& job = command_.job;
  start_.emplace(open_snapshot(job, model_, app::Settings(model_.parameters, job.assignments)));
  if (start_->last_for(never) == nullptr) start_->refuse("its model ran without the kernel");
}

void Plan::name_columns() {
  std::vector<std::string> own = {"replication", "seed",  "digest",     "status",
                                  "error",       "sweep", "stop_reason"};
  const auto first_of_kernel = std::ssize(own);
  Report blank;
  blank.engine = command_.job.options.engine;
  for (const Scalar& field : scalars(kernel_json(blank))) own.push_back(field.name);
  // A varied name keeps its column; one of ours that it takes, such as PHOLD's `lps`, makes way.
  for (const SweepCommand::Axis& axis : command_.axes) {
    const auto taken = std::ranges::find(own, axis.name);
    const bool essential = taken - own.begin() < first_of_kernel;
    if (!essential && taken != own.end()) *taken = "kernel." + axis.name;
    columns_.push_back(essential ? "parameters." + axis.name : axis.name);
  }
  columns_.insert(columns_.end(), own.begin(), own.end());
}

/// Only what the user gave goes in, so that a later release with more options or parameters gives
/// the same text. The values of the axes and the replications stay out, so that a sweep can grow.
std::string Plan::identity_with(const std::string& model) const {
  const Job& job = command_.job;
  std::map<std::string, std::string> facts = {{"model", model}};
  for (const auto& [name, value] : job.assignments) {
    auto [own_name, spelling] = canonical(name, value);
    facts["set " + own_name] = std::move(spelling);
  }
  const auto note = [&](const std::string& name, const auto& value, const auto& usual) {
    if (value != usual) facts[name] = fmt::format("{}", value);
  };
  const Options usual;
  const Options& given = job.options;
  note("seed", given.seed, usual.seed);
  note("threads", given.threads, usual.threads);
  note("engine", static_cast<int>(given.engine), 0);
  note("partition", static_cast<int>(given.partition), 0);
  note("cancellation", static_cast<int>(given.cancellation), 0);
  note("optimism", static_cast<int>(given.optimism), 0);
  note("max-memory", given.max_memory, usual.max_memory);
  note("checkpoint-interval", given.checkpoint_interval, usual.checkpoint_interval);
  note("check", given.check, false);
  note("pin", given.pin_threads, false);
  note("verify", job.verify, false);
  note("socket_cores", given.emulation.socket_cores, usual.emulation.socket_cores);
  note("emulation seed", given.emulation.seed, usual.emulation.seed);
  for (const auto& [name, cost] : emulation_costs) {
    note(name, pages::exact(given.emulation.*cost), pages::exact(usual.emulation.*cost));
  }
  if (!model_.version.empty()) facts["version"] = model_.version;
  note("ranks", given.emulation.ranks, usual.emulation.ranks);
  if (start_) facts["resume"] = hex_digest(start_->hash());
  if (job.end) facts["end"] = pages::exact(*job.end);

  std::string text;
  for (const auto& [name, value] : facts) text += fmt::format("{}={}\n", name, value);
  return "v1-" + hex_digest(stable_hash(text));
}

/// Release 0.1 knew every model from a pipe by the hash of no bytes.
bool Plan::owns(const std::string& identity) const {
  if (identity == identity_) return true;
  std::error_code ignored;
  return !model_.file_hash.empty() &&
         !std::filesystem::is_regular_file(command_.job.source, ignored) &&
         identity == identity_with(hex_digest(stable_hash("")));
}

std::vector<std::size_t> Plan::coordinates(std::size_t point) const {
  std::vector<std::size_t> places(positions_.size());
  for (std::size_t axis = places.size(); axis-- > 0; point /= positions_[axis].size()) {
    places[axis] = point % positions_[axis].size();
  }
  return places;
}

std::optional<std::size_t> Plan::find_run(const std::vector<std::string>& cells) const {
  try {
    std::size_t run = whole_value("", cells.at(positions_.size()), 1, command_.replications) - 1;
    for (std::size_t axis = 0; axis < positions_.size(); ++axis) {
      const auto found = positions_[axis].find(
          axis == threads_axis_ ? std::to_string(thread_count(cells[axis]))
                                : canonical(command_.axes[axis].name, cells[axis]).second);
      if (found == positions_[axis].end()) return std::nullopt;
      run = run * positions_[axis].size() + found->second;
    }
    return run;
  } catch (const app::InputError&) {
    return std::nullopt;
  }
}

unsigned Plan::most_threads() const {
  unsigned most = command_.job.options.threads;
  if (threads_axis_) {
    for (const std::string& value : command_.axes[*threads_axis_].values) {
      most = std::max(most, thread_count(value));
    }
  }
  return most;
}

unsigned Plan::lanes() const {
  const Options& options = command_.job.options;
  // An emulated run takes one thread too, and no load changes its estimate.
  const bool one_thread_each = options.engine == Engine::emulated ||
                               options.engine == Engine::sequential || options.check ||
                               (options.threads == 1 && options.engine == Engine::automatic);
  if (!one_thread_each) return 1;
  return std::min(command_.jobs == 0 ? max_threads : command_.jobs, pages::usable_cores());
}

void Plan::add_results(Row& row, const Json& results) const {
  const std::vector<Scalar> fields = scalars(results);
  for (const Scalar& field : fields) {
    if (fields.size() > most_result_columns && !results.contains(field.name)) continue;
    const bool taken = std::ranges::count(columns_, field.name) > 0;
    row.emplace_back(taken ? "results." + field.name : field.name, as_cell(field.value));
  }
}

std::string Plan::subfolder(const Row& row, std::uint64_t seed) const {
  std::string point;
  for (std::size_t axis = 0; axis < positions_.size(); ++axis) {
    for (const char c : row[axis].first + '=' + row[axis].second) {
      const auto byte = static_cast<unsigned char>(c);
      const bool plain =
          std::isalnum(byte) != 0 || std::string_view("=.+-_").find(c) != std::string_view::npos;
      point += plain ? std::string(1, c) : fmt::format("%{:02X}", byte);
    }
    point += ',';
  }
  if (point.size() > 200) point = hex_digest(stable_hash(point)) + ',';
  return fmt::format("sweep-{}/{}seed={}", identity_, point, seed);
}

std::optional<Row> Plan::execute(std::size_t run) const {
  const Job& job = command_.job;
  Request request = request_for(job.options, job.end);
  const std::uint64_t seed = job.options.seed + run / points_;
  if (start_) {
    request.route.resume = &*start_;
    request.route.fresh_seed = seed;
  } else {
    request.options.seed = seed;
  }
  app::Assignments assignments = job.assignments;
  Row row;
  for (const std::size_t place : coordinates(run % points_)) {
    const SweepCommand::Axis& axis = command_.axes[row.size()];
    if (row.size() == threads_axis_) {
      request.options.threads = thread_count(axis.values[place]);
    } else {
      assignments.emplace_back(axis.name, axis.values[place]);
    }
    row.emplace_back(columns_[row.size()], axis.values[place]);
  }
  row.emplace_back("replication", std::to_string(run / points_ + 1));
  row.emplace_back("seed", std::to_string(seed));
  row.emplace_back("sweep", identity_);

  std::vector<app::Run::Save> saves;
  request.saves = &saves;
  const std::string folder = subfolder(row, seed);
  try {
    const app::Settings settings(model_.parameters, assignments);
    std::optional<Verifier> verifier;
    if (job.verify) request.observers = {verifier.emplace().recorder()};
    Result result;
    Json kernel;
    Verdict verdict{true};
    save_after(
        [&] {
          result = run_model(model_, settings, request);
          kernel = kernel_json(result.report);
          if (verifier) verdict = verifier->compare(model_, settings, request, result);
        },
        saves, folder);
    if (was_interrupted(result) || !verdict.checked) return std::nullopt;
    if (!verdict.difference.empty()) throw std::runtime_error(verdict.difference);
    row.emplace_back("digest", hex_digest(result.digest));
    row.emplace_back("status", "ok");
    row.emplace_back("stop_reason", pages::name_of(result.report.stop_reason));
    for (const Scalar& field : scalars(kernel)) {
      const bool moved = std::ranges::count(columns_, "kernel." + field.name) > 0;
      row.emplace_back(moved ? "kernel." + field.name : field.name, as_cell(field.value));
    }
    if (!saves.empty()) result.outcome.results["saved_in"] = folder;
    add_results(row, result.outcome.results);
  } catch (...) {
    row.emplace_back("status", "failed");
    row.emplace_back("error", current_error());
  }
  for (auto& [column, cell] : row) {
    column = pages::one_line(column);
    cell = pages::one_line(cell);
  }
  return row;
}

}  // namespace tidewarp::program
