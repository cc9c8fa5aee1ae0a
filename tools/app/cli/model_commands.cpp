#include "tools/app/cli/model_commands.hpp"

#include <memory>

#include "tidewarp/crashes.hpp"
#include "tools/app/commands.hpp"
#include "tools/app/io/csv.hpp"

namespace tidewarp::program {
namespace {

using app::InputError;
using Text = Syntax::Text;

std::string sources_of(const Catalog& catalog) {
  return catalog.read_file ? "a model or a GPSS file" : "a model";
}

void add_job(Syntax syntax, const Catalog& catalog, Job& job) {
  Options& options = job.options;
  job.catalog = &catalog;
  syntax.argument(
      "MODEL", catalog.has_one_model() ? "May be left out" : "The name of " + sources_of(catalog),
      job.source);
  add_model_options(syntax, job.assignments, options.seed, job.report_path);
  syntax.value("--end", "T", "Run the events with time < T",
               [&](Text option, Text text) { job.end = time_value(option, text); });
  syntax.whole("--threads", "N", "Workers; default: the cores this process may use",
               options.threads, 1, max_threads);
  syntax.choice("--engine", "Default: sequential for one thread, else optimistic", options.engine,
                {"auto", "sequential", "optimistic", "emulated"});
  syntax.choice("--partition", "How LPs are placed on workers", options.partition,
                {"auto", "block", "round-robin"});
  syntax.choice("--optimism", "plain is textbook Time Warp on all the workers; default: auto",
                options.optimism, {"auto", "plain"});
  syntax.choice("--cancellation", "When anti-messages are sent; default: aggressive",
                options.cancellation, {"aggressive", "lazy"});
  syntax.value("--max-memory", "SIZE", "Budget for history and speculation, such as 256M",
               [&](Text option, Text text) { options.max_memory = size_value(option, text); });
  syntax.whole("--checkpoint-interval", "N",
               "Events between copies of a state; default: 0, by measured cost",
               options.checkpoint_interval, 0, 1'000'000);
  syntax.value("--emulation", "NAME=VALUE,...", "The emulated engine's costs and seed",
               [&](Text option, Text text) { emulation_value(option, text, options.emulation); });
  syntax.flag("--pin", "Bind each worker to a processor", options.pin_threads);
  syntax.flag("--check", "Run each event twice, to find state outside an LP", options.check);
  syntax.flag("--verify", "Also run sequentially, and fail unless the two agree", job.verify);
  syntax.path("--resume", "FILE", "Go on from a snapshot, with its model, --set and --seed",
              job.resume_path);
  syntax.flag("--json", "Print one JSON object", job.json);
}

void add_long_runs(Syntax syntax, RunCommand& run) {
  syntax.path("--save", "FILE", "Write a snapshot when the run ends or is interrupted",
              run.save_path);
  syntax.value(
      "--save-every", "SECONDS", "And that often, in real time", [&](Text option, Text text) {
        run.save_every = as_number(text).value_or(0);
        if (!(run.save_every > 0))
          throw InputError(option + " needs a number of seconds above 0, not '" + text + "'");
      });
  syntax.flag("--distribute", "Under mpirun, run one model on all ranks, each with --threads",
              run.distribute);
}

void add_events(Syntax syntax, RunCommand& run) {
  EventFilter& filter = run.event_filter;
  syntax.path("--events", "FILE.csv|FILE.json", "Write the committed events; .json is for Perfetto",
              run.events_path);
  syntax.value("--events-lps", "ID,FIRST-LAST,...", "Only the events that these LPs send or run",
               [&](Text option, Text text) {
                 for (Text item : list_value(option, text)) {
                   filter.lps.push_back(range_value(option, item, max_lps - 1));
                 }
               });
  syntax.value("--events-from", "T", "Only the events with time >= T",
               [&](Text option, Text text) { filter.from = time_value(option, text); });
  syntax.value("--events-until", "T", "Only the events with time < T",
               [&](Text option, Text text) { filter.until = time_value(option, text); });
}

void add_run(Syntax syntax, RunCommand& run) {
  syntax.path("--trace", "FILE.csv", "Write the committed trajectory", run.trace_path);
  add_events(syntax, run);
  add_long_runs(syntax, run);
  syntax.flag("--diagnose", "Say what limits the run, and what more workers would give",
              run.diagnose);
  run.estimate = {2, 4, 8, 16, 32, 64, 128};
  syntax.value(
      "--estimate", "N,N,...|none", "The workers that a diagnosis estimates; default: 2,4,...,128",
      [&](Text option, Text text) {
        run.estimate.clear();
        if (text == "none") return;
        for (Text item : list_value(option, text)) {
          run.estimate.push_back(static_cast<unsigned>(whole_value(option, item, 1, max_threads)));
        }
      });
  syntax.flag("--explain", "First say which parts of the model share an LP, and why", run.explain);
  syntax.value("--dot", "[FILE]", "Do not run; write the model as Graphviz DOT",
               [&](Text, Text text) { run.dot_path = text.empty() ? "-" : text; });
}

void add_schedules(Syntax syntax, RunCommand& run, std::uint64_t& schedule) {
  syntax.value("--stress", "[N]",
               "Look for a handler that crashes or hangs, under N hostile schedules; default: 20",
               [&](Text option, Text text) {
                 run.stress = text.empty() ? 20 : whole_value(option, text, 1, 1'000'000);
               });
  syntax.whole("--schedule", "N", "Run under hostile schedule N, as --stress does", schedule, 1);
}

/// These two choose the engine themselves, so that they can be added to any command.
void apply_schedules(RunCommand& run, std::uint64_t schedule) {
  Options& options = run.job.options;
  if (schedule > 0 && run.stress > 0) throw InputError("give --stress or --schedule, not both");
  if (schedule > 0) options = hostile_schedule(options, schedule);
  if (run.stress > 0) {
    options.engine = Engine::sequential;
    options.threads = 1;
  }
}

void add_sweep(Syntax syntax, SweepCommand& sweep) {
  syntax.value("--vary", "NAME=A,B,C", "A model parameter, or threads; repeatable",
               [&](Text option, Text text) {
                 const auto [name, values] = assignment_value(option, text);
                 sweep.axes.push_back({name, list_value(option + ' ' + name, values)});
               });
  syntax.whole("--replications", "R", "Runs at each point; default: 1", sweep.replications, 1,
               1'000'000);
  syntax.path("--csv", "FILE", "One row a run; an unfinished sweep resumes from it",
              sweep.csv_path);
  syntax.whole("--jobs", "N", "The most one-thread runs side by side; 1 to compare times",
               sweep.jobs, 1, max_threads);
}

void check_job(Syntax syntax, const Job& job, Text program, Text command) {
  if (job.source.empty() && !job.catalog->has_one_model()) {
    throw InputError(command + " needs " + sources_of(*job.catalog) + "; '" + program +
                     " list' shows the models");
  }
  if (job.catalog->has_one_model() && job.source.find('=') != std::string::npos) {
    throw InputError("unexpected argument '" + job.source + "'; put --set before it");
  }
  const Engine engine = job.options.engine;
  if (job.options.check && (engine == Engine::optimistic || engine == Engine::emulated)) {
    throw InputError("--check runs on the sequential engine; leave out --engine");
  }
  if (syntax.given("--emulation") && engine != Engine::emulated) {
    throw InputError("--emulation needs --engine emulated");
  }
}

void check_run(Syntax syntax, const RunCommand& run) {
  for (const std::string option :
       {"--json", "--trace", "--events", "--report", "--verify", "--diagnose", "--estimate",
        "--explain", "--stress", "--schedule", "--save", "--resume", "--distribute"}) {
    if (syntax.given("--dot") && syntax.given(option)) {
      throw InputError("--dot runs nothing; leave out " + option);
    }
  }
  for (const std::string option : {"--events-lps", "--events-from", "--events-until"}) {
    if (syntax.given(option) && run.events_path.empty()) {
      throw InputError(option + " needs --events FILE");
    }
  }
  if (syntax.given("--save-every") && run.save_path.empty())
    throw InputError("--save-every needs --save FILE");
  for (const std::string option : {"--check", "--stress", "--schedule"}) {
    if (run.distribute && syntax.given(option))
      throw InputError(option + " runs in one process; leave out --distribute");
  }
  const Engine engine = run.job.options.engine;
  if (run.distribute && (engine == Engine::sequential || engine == Engine::emulated))
    throw InputError("--distribute runs on the optimistic engine; leave out --engine");
  if (run.event_filter.from >= run.event_filter.until) {
    throw InputError("--events-from must be less than --events-until");
  }
}

Command::Action declare_list(Syntax syntax, const Catalog& catalog) {
  const auto job = std::make_shared<Job>();
  syntax.argument("MODEL", "Only this one: " + sources_of(catalog), job->source);
  syntax.flag("--json", "Print one JSON object", job->json);
  return [job, &catalog] { return list_models(catalog, job->source, job->json); };
}

Command::Action declare_run(Syntax syntax, const Catalog& catalog, Text program, Text mpi_module) {
  const auto command = std::make_shared<RunCommand>();
  command->job.mpi_module = mpi_module;
  add_job(syntax, catalog, command->job);
  add_run(syntax, *command);
  const auto schedule = std::make_shared<std::uint64_t>();
  add_schedules(syntax, *command, *schedule);
  return [syntax, command, schedule, program] {
    check_job(syntax, command->job, program, "run");
    check_run(syntax, *command);
    apply_schedules(*command, *schedule);
    if (syntax.given("--estimate") && command->job.report_path.empty()) command->diagnose = true;
    return run(*command);
  };
}

Command::Action declare_sweep(Syntax syntax, const Catalog& catalog, Text program,
                              Text mpi_module) {
  const auto command = std::make_shared<SweepCommand>();
  command->job.mpi_module = mpi_module;
  add_job(syntax, catalog, command->job);
  add_sweep(syntax, *command);
  return [syntax, command, program] {
    check_job(syntax, command->job, program, "sweep");
    return sweep(*command);
  };
}

}  // namespace

void add_model_options(Syntax syntax, app::Assignments& assignments, std::uint64_t& seed,
                       std::string& report_path) {
  syntax.value("--set", "NAME=VALUE", "A model parameter; repeatable", [&](Text option, Text text) {
    assignments.push_back(assignment_value(option, text));
  });
  syntax.whole("--seed", "S", "Default: 1", seed, 0);
  syntax.path("--report", "FILE.html", "Write a self-contained page with charts", report_path);
}

CommandLine model_commands(const std::string& program, const Catalog& catalog,
                           const std::string& sample, const std::string& mpi_module) {
  const std::string named = catalog.has_one_model() ? "" : ' ' + sample;
  const auto listing = [&catalog](Syntax syntax) { return declare_list(syntax, catalog); };
  const auto running = [=, &catalog](Syntax syntax) {
    return declare_run(syntax, catalog, program, mpi_module);
  };
  const auto sweeping = [=, &catalog](Syntax syntax) {
    syntax.example(program + " sweep" + named + " --vary threads=1,2 --replications 5 --csv " +
                   sample + ".csv");
    return declare_sweep(syntax, catalog, program, mpi_module);
  };
  return {.program = program,
          .about = catalog.has_one_model() ? catalog.models.front().summary : "",
          .version = "tidewarp " TIDEWARP_VERSION,
          .example = program + " run" + named + " --verify --report " + sample + ".html",
          .commands = {{"list", "The models, their parameters and defaults", listing},
                       {"run", "Run " + sources_of(catalog), running},
                       {"sweep", "Run a grid of parameters and thread counts", sweeping}}};
}

}  // namespace tidewarp::program
