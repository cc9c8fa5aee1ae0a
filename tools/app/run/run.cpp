#include <fmt/format.h>

#include <array>

#include "tidewarp/detail/wire.hpp"
#include "tools/app/host/warnings.hpp"
#include "tools/app/io/files.hpp"
#include "tools/app/io/process.hpp"
#include "tools/app/report/run_page.hpp"
#include "tools/app/report/trials.hpp"
#include "tools/app/run/distribute.hpp"
#include "tools/app/run/facts.hpp"
#include "tools/app/run/job.hpp"
#include "tools/app/run/json.hpp"
#include "tools/app/run/tables.hpp"
#include "tools/app/trace/row_files.hpp"
#include "tools/app/trace/trajectory.hpp"
#include "tools/app/verify/stress.hpp"
#include "tools/app/verify/verifier.hpp"

namespace tidewarp::program {
namespace {

std::string progress_text(const std::string& stage, const Progress& progress) {
  const Statistics counts{progress.committed_events,
                          progress.processed_events - progress.committed_events};
  return fmt::format("{}: t={}, {} events, efficiency {}", stage, pages::rounded(progress.time),
                     pages::grouped(progress.committed_events),
                     pages::percent(counts.efficiency()));
}

std::string engine_text(const Report& report) {
  if (report.engine == Engine::sequential) return "sequential engine";
  const unsigned threads = report.threads / report.ranks;
  return fmt::format("{} engine, {}{} {}{}", pages::name_of(report.engine),
                     report.ranks > 1 ? fmt::format("{} ranks of ", report.ranks) : "", threads,
                     report.engine == Engine::emulated ? "worker" : "thread",
                     threads == 1 ? "" : "s");
}

/// One `tidewarp run`: the run itself, the further runs that its options need, and the output.
class Run {
 public:
  /// `ranks` may be null.
  Run(const RunCommand& command, Ranks ranks)
      : command_(command),
        ranks_(std::move(ranks)),
        job_(command.job),
        model_(job_.catalog->load(job_.source)),
        settings_(model_.parameters, job_.assignments) {
    if (ranks_) check_ranks();
    // One file may be resumed from and saved to.
    for (const auto& snapshot :
         {std::pair("--save", command.save_path), std::pair("--resume", job_.resume_path)}) {
      require_distinct({{"the model", job_.catalog->file_of(job_.source)},
                        {"--trace", command.trace_path},
                        {"--events", command.events_path},
                        {"--report", job_.report_path},
                        {"--dot", command.dot_path},
                        snapshot});
    }
    if (command.explain && !model_.explain) {
      throw app::InputError("--explain is for GPSS models, and '" + model_.name + "' is not one");
    }
    if (!job_.resume_path.empty()) start_.emplace(open_snapshot(job_, model_, settings_));
    rows_.emplace(command, speaks());
    const Stage* const stage = start_ ? start_->last_for(job_.end.value_or(model_.end)) : nullptr;
    if (stage != nullptr && speaks()) rows_->go_on_from(stage->marks.files);
    if (job_.verify) verifier_.emplace();
    if (!job_.report_path.empty() && speaks()) report_.emplace(job_.report_path);
  }

  int write_dot() const {
    if (!model_.dot) {
      throw app::InputError("--dot is for DEVS models and event graphs, and '" + model_.name +
                            "' declares no dot function");
    }
    const std::string dot = model_.dot(settings_);
    if (command_.dot_path == "-") {
      print(dot);
    } else {
      OutputFile(command_.dot_path).finish(dot);
    }
    return exit_done;
  }

  int carry_out() {
    save_after([this] { speaks() ? run_and_show() : simulate(); }, saves_);
    return interrupted() ? exit_interrupted() : exit_done;
  }

 private:
  [[nodiscard]] bool speaks() const { return !ranks_ || ranks_->rank == 0; }

  void check_ranks() const {
    Facts facts = facts_of(job_, model_, settings_);
    facts["the end"] = pages::exact(job_.end.value_or(model_.end));
    require_same(ranks_, facts);
    if (job_.options.threads <= pages::usable_cores()) return;
    warn(fmt::format(
        "{} threads share {} processor(s) on rank 0. If mpirun has bound it to them, give "
        "mpirun --bind-to none, or --map-by socket:PE={}",
        job_.options.threads, pages::usable_cores(), job_.options.threads));
  }

  void run_and_show() {
    if (command_.explain && !job_.json) {
      print(pages::as_text({.blocks = {pages::Verbatim{model_.explain(settings_)}}}) + '\n');
    }
    simulate();
    if (verifier_) verdict_ = verifier_->compare(model_, settings_, resumed("verifying"), result_);
    if (command_.stress > 0) {
      stressed_ = stress(model_, settings_, resumed("stressing"), result_, command_.stress);
    }
    if (diagnosing() && !interrupted() && !was_interrupted(result_) &&
        result_.outcome.ran_on_kernel)
      estimate();
    const std::vector<Trajectory> trajectories = sample_trajectories();
    status_.clear();

    if (job_.json) {
      print_json(as_json());
    } else {
      print(pages::as_text(as_page()));
    }
    if (report_) write_report(trajectories);
    if (!verdict_.difference.empty()) throw std::runtime_error(verdict_.difference);
    if (!result_.save_failure.empty()) throw std::runtime_error(result_.save_failure);
  }

  [[nodiscard]] bool diagnosing() const { return command_.diagnose || !job_.report_path.empty(); }

  Request request(const std::string& stage) {
    Request request = request_for(job_.options, job_.end);
    request.progress = [this, stage](const Progress& progress) {
      status_.show(progress_text(stage, progress));
    };
    return request;
  }

  /// Estimates and charts are of the whole model, so their runs start at 0.
  Request resumed(const std::string& stage) {
    Request from_start = request(stage);
    if (start_) from_start.route.resume = &*start_;
    return from_start;
  }

  void simulate() {
    Request main = resumed("running");
    main.options.ranks = ranks_;
    if (speaks()) main.saves = &saves_;
    main.progress = [this, show = main.progress](const Progress& progress) {
      if (speaks()) show(progress);
      rows_->flush();
    };
    rows_->attach(main);
    std::optional<Saving> saving;
    if (!command_.save_path.empty()) {
      main.route.save = &saving.emplace(
          Saving{command_.save_path, command_.save_every, facts_of(job_, model_, settings_),
                 [this] { return rows_->marks(); }, [this] { rows_->sync(); }});
    }
    if (verifier_) main.observers.push_back(verifier_->recorder());
    if (diagnosing()) {
      main.options.diagnose = true;
      main.inspect = [this](const Simulation& simulation) { record_.add(simulation); };
    }
    try {
      result_ = run_model(model_, settings_, main);
    } catch (const app::InputError&) {
      // Bad input changes no file, but one that the run has begun must not be left torn.
      rows_->finish(true);
      throw;
    } catch (...) {
      // What led up to a failure is what the user will want to read.
      rows_->finish();
      throw;
    }
    record_.report = result_.report;
    // Taken now, so that the further runs do not count towards the peak.
    kernel_ = kernel_json(result_.report);
    rows_->finish();
    if (saving && was_interrupted(result_) && result_.save_failure.empty()) leave_files();
  }

  /// The resumed run has all that they would hold, so one that is added to would get it twice.
  void leave_files() {
    if (!std::exchange(saves_, {}).empty())
      warn("the model's own files are left as they were, for the resumed run to write");
  }

  void estimate() {
    const Request pattern = request("estimating");
    scaling_ = estimate_scaling(experiment_for(model_, settings_, pattern), job_.options,
                                command_.estimate);
  }

  /// A run of its own, because tracing would distort the times of the diagnosed one.
  std::vector<Trajectory> sample_trajectories() {
    if (!report_ || interrupted()) return {};
    TrajectorySampler sampler;
    Request traced = request("tracing");
    traced.options = {.threads = 1, .seed = job_.options.seed};
    traced.trace = [&](const app::TraceRow& row) { sampler.add(row); };
    run_model(model_, settings_, traced);
    return sampler.trajectories();
  }

  [[nodiscard]] std::string title() const {
    return fmt::format("{}: {}, seed {}", model_.name, engine_text(result_.report),
                       job_.options.seed);
  }

  [[nodiscard]] pages::Page as_page() const {
    constexpr std::array endings = {"reached the end time", "no event left", "stopped by the model",
                                    "interrupted", "failed"};
    const Report& report = result_.report;
    pages::Table kernel = pages::kernel_table(report, job_.options.optimism);
    kernel.rows.insert(
        kernel.rows.begin(),
        {"ended",
         fmt::format("{}, at t={}", endings.at(static_cast<std::size_t>(report.stop_reason)),
                     pages::rounded(report.time, 6))});
    kernel.rows.push_back(
        {"peak memory", pages::byte_size(kernel_["peak_memory_bytes"].get<std::uint64_t>())});
    kernel.rows.push_back({"digest", hex_digest(result_.digest)});
    if (job_.verify) {
      const char* answer = verdict_.difference.empty() ? "yes, equal to the sequential run" : "NO";
      kernel.rows.push_back({"verified", verdict_.checked ? answer : "no, interrupted"});
    }
    if (stressed_) kernel.rows.push_back({"hostile schedules passed", pages::grouped(*stressed_)});

    pages::Page page{title()};
    const auto results = outcome_blocks(result_.outcome);
    if (!results.empty()) page.add(pages::Heading{"Results"});
    for (const pages::Page::Block& block : results) page.add(block);
    page.add(pages::Heading{"Kernel"});
    page.add(std::move(kernel));
    if (command_.diagnose) {
      pages::add_findings(page, record_, scaling_);
      pages::add_diagnosis(page, record_);
      if (scaling_) pages::add_scaling(page, *scaling_);
    }
    return page;
  }

  [[nodiscard]] Json as_json() const {
    const Report& report = result_.report;
    Json json;
    json["model"] = model_.name;
    json["parameters"] = settings_json(settings_);
    json["engine"] = pages::name_of(report.engine);
    json["threads"] = report.threads / report.ranks;
    json["ranks"] = report.ranks;
    json["optimism"] = pages::name_of(job_.options.optimism);
    json["seed"] = job_.options.seed;
    json["stop_reason"] = pages::name_of(report.stop_reason);
    json["time"] = report.time;
    json["digest"] = hex_digest(result_.digest);
    if (verdict_.checked) json["verified"] = verdict_.difference.empty();
    if (!verdict_.difference.empty()) json["difference"] = verdict_.difference;
    if (stressed_) json["schedules_passed"] = *stressed_;
    if (start_) json["loaded_events"] = report.loaded_events;
    json["lost_delays"] = report.lost_delays;
    if (const LostDelay& first = report.first_lost_delay; report.lost_delays > 0) {
      json["first_lost_delay"] = {
          {"lp", index(first.lp)}, {"time", first.time}, {"delay", first.delay}};
    }
    json["results"] = result_.outcome.results;
    json["details"] = result_.outcome.details;
    json["kernel"] = kernel_;
    json["workers"] = workers_json(report);
    if (command_.explain) json["explanation"] = model_.explain(settings_);
    if (diagnosing()) json["diagnosis"] = diagnosis_json(record_, scaling_);
    if (scaling_) json["scaling"] = scaling_json(*scaling_);
    return json;
  }

  void write_report(const std::vector<Trajectory>& trajectories) {
    pages::Page page = pages::run_page(record_, {title(), {}, trajectories, scaling_},
                                       outcome_blocks(result_.outcome));
    page.add(pages::Heading{"Parameters"});
    for (pages::Page::Block& block : tables_of(settings_json(settings_))) {
      page.add(std::move(block));
    }
    report_->finish(pages::as_html(page));
  }

  const RunCommand& command_;
  const Ranks ranks_;
  const Job& job_;
  const LoadedModel model_;
  const app::Settings settings_;
  std::optional<Snapshot> start_;
  std::optional<RowFiles> rows_;
  std::optional<Verifier> verifier_;
  std::optional<OutputFile> report_;
  StatusLine status_;

  Result result_;
  std::vector<app::Run::Save> saves_;
  Json kernel_;
  Verdict verdict_;
  std::optional<std::uint64_t> stressed_;
  pages::RunRecord record_;
  std::optional<Scaling> scaling_;
};

}  // namespace

int run(const RunCommand& command) {
  if (!command.dot_path.empty()) return Run(command, nullptr).write_dot();
  const auto carry_out = [&](const Ranks& ranks) { return Run(command, ranks).carry_out(); };
  return command.distribute ? as_one_rank(command.job.mpi_module, carry_out) : carry_out(nullptr);
}

}  // namespace tidewarp::program
