#include <CLI/CLI.hpp>
#include <cstdio>
#include <limits>
#include <sstream>

#include "tools/app/io/files.hpp"
#include "tools/app/io/process.hpp"
#include "tools/app/io/values.hpp"
#include "tools/app/run/job.hpp"

namespace tidewarp::program {
namespace {

using models::InputError;
using Text = const std::string&;

/// Adds an option whose value `read` checks. If it is repeated, `read` gets each value in turn.
CLI::Option* add_value(CLI::App& command, Text name, Text value, Text help,
                       std::function<void(Text option, Text text)> read) {
  const auto each = [name, read = std::move(read)](const CLI::results_t& texts) {
    for (Text text : texts) read(name, text);
    return true;
  };
  return command.add_option(name, each, help)->type_name(value)->take_all();
}

template <class Number>
void add_whole(CLI::App& command, Text name, Text value, Text help, Number& target,
               std::uint64_t least, std::uint64_t most = std::numeric_limits<Number>::max()) {
  add_value(command, name, value, help, [&target, least, most](Text option, Text text) {
    target = static_cast<Number>(whole_value(option, text, least, most));
  });
}

/// `choices` are in the order of the enumeration.
template <class Enum>
void add_choice(CLI::App& command, Text name, Text help, Enum& target,
                const std::vector<std::string>& choices) {
  std::string all;
  for (Text choice : choices) all += (all.empty() ? "" : "|") + choice;
  add_value(command, name, all, help, [&target, choices](Text option, Text text) {
    target = static_cast<Enum>(choice_value(option.substr(2), text, choices));
  });
}

CLI::Option* add_path(CLI::App& command, Text name, Text value, Text help, std::string& target) {
  return add_value(command, name, value, help, [&target](Text option, Text text) {
    if (text.empty() || text == "-" || text.starts_with("--")) {
      throw InputError(option + " needs a file's name, not '" + text + "'");
    }
    target = text;
  });
}

void add_model_options(CLI::App& command, models::Assignments& assignments, std::uint64_t& seed,
                       std::string& report_path) {
  add_value(command, "--set", "NAME=VALUE", "A model parameter; repeatable",
            [&](Text option, Text text) { assignments.push_back(assignment_value(option, text)); });
  add_whole(command, "--seed", "S", "Default: 1", seed, 0);
  add_path(command, "--report", "FILE.html", "Write a self-contained page with charts",
           report_path);
}

void add_job(CLI::App& command, Job& job) {
  Options& options = job.options;
  command.add_option("MODEL", job.source, "A built-in model, or a GPSS file")->type_name("");
  add_model_options(command, job.assignments, options.seed, job.report_path);
  add_value(command, "--end", "T", "Run the events with time < T",
            [&](Text option, Text text) { job.end = time_value(option, text); });
  add_whole(command, "--threads", "N", "Workers; default: the cores this process may use",
            options.threads, 1, max_threads);
  add_choice(command, "--engine", "Default: sequential for one thread, else optimistic",
             options.engine, {"auto", "sequential", "optimistic", "emulated"});
  add_choice(command, "--partition", "How LPs are placed on workers", options.partition,
             {"auto", "block", "round-robin"});
  add_choice(command, "--optimism", "plain is textbook Time Warp on all the workers; default: auto",
             options.optimism, {"auto", "plain"});
  add_choice(command, "--cancellation", "When anti-messages are sent; default: aggressive",
             options.cancellation, {"aggressive", "lazy"});
  add_value(command, "--max-memory", "SIZE", "Budget for history and speculation, such as 256M",
            [&](Text option, Text text) { options.max_memory = size_value(option, text); });
  add_whole(command, "--checkpoint-interval", "N",
            "Events between copies of a state; default: 0, by measured cost",
            options.checkpoint_interval, 0, 1'000'000);
  add_value(command, "--emulation", "NAME=VALUE,...", "The emulated engine's costs and seed",
            [&](Text option, Text text) { emulation_value(option, text, options.emulation); });
  command.add_flag("--pin", options.pin_threads, "Bind each worker to a processor");
  command.add_flag("--check", options.check, "Run each event twice, to find state outside an LP");
  command.add_flag("--verify", job.verify, "Also run sequentially, and fail unless the two agree");
  command.add_flag("--json", job.json, "Print one JSON object");
}

void add_run(CLI::App& command, RunCommand& run) {
  add_job(command, run.job);
  add_path(command, "--trace", "FILE.csv", "Write the committed trajectory", run.trace_path);
  command.add_flag("--diagnose", run.diagnose,
                   "Say what limits the run, and what more workers would give");
  run.estimate = {2, 4, 8, 16, 32, 64, 128};
  add_value(
      command, "--estimate", "N,N,...|none",
      "The workers that a diagnosis estimates; default: 2,4,...,128", [&](Text option, Text text) {
        run.estimate.clear();
        if (text == "none") return;
        for (Text item : list_value(option, text)) {
          run.estimate.push_back(static_cast<unsigned>(whole_value(option, item, 1, max_threads)));
        }
      });
  command.add_flag("--explain", run.explain, "First say which GPSS blocks share an LP, and why");
  add_value(command, "--dot", "[FILE]", "Do not run; write the model as Graphviz DOT",
            [&](Text, Text text) { run.dot_path = text.empty() ? "-" : text; })
      ->type_size(0, 1);
}

void add_sweep(CLI::App& command, SweepCommand& sweep) {
  add_job(command, sweep.job);
  add_value(command, "--vary", "NAME=A,B,C", "A model parameter, or threads; repeatable",
            [&](Text option, Text text) {
              const auto [name, values] = assignment_value(option, text);
              sweep.axes.push_back({name, list_value(option + ' ' + name, values)});
            });
  add_whole(command, "--replications", "R", "Runs at each point; default: 1", sweep.replications, 1,
            1'000'000);
  add_path(command, "--csv", "FILE", "One row a run; an unfinished sweep resumes from it",
           sweep.csv_path);
  add_whole(command, "--jobs", "N", "The most one-thread runs side by side; 1 to compare times",
            sweep.jobs, 1, max_threads);
}

void add_study(CLI::App& command, StudyCommand& study) {
  command.add_option("STUDY", study.name, "chcs or tugboat")->type_name("");
  add_model_options(command, study.assignments, study.seed, study.report_path);
  add_whole(command, "--replications", "R", "Runs for each figure of tugboat; default: 10",
            study.replications, 1, 1000);
  command.add_flag("--markdown", study.markdown, "Print the tables as Markdown");
}

/// CLI11 is told to let unknown words through, so that the nearest known one can be suggested.
void refuse_extras(const CLI::App& app) {
  for (Text word : app.remaining()) {
    std::vector<std::string> known;
    if (word == "--") continue;
    if (word.starts_with('-')) {
      for (const CLI::Option* option : app.get_options()) {
        if (option->nonpositional()) known.push_back(option->get_name());
      }
      throw InputError(models::unknown_name("option", word.substr(0, word.find('=')), known));
    }
    for (const CLI::App* command : app.get_subcommands({})) known.push_back(command->get_name());
    if (!known.empty()) throw InputError(models::unknown_name("command", word, known));
    throw InputError("unexpected argument '" + word + "'" +
                     (word.find('=') == std::string::npos ? "" : "; put --set before it"));
  }
}

void check_job(const CLI::App& command, const Job& job) {
  if (job.source.empty()) {
    throw InputError(command.get_name() +
                     " needs a model or a GPSS file; 'tidewarp list' shows the models");
  }
  const Engine engine = job.options.engine;
  if (job.options.check && (engine == Engine::optimistic || engine == Engine::emulated)) {
    throw InputError("--check runs on the sequential engine; leave out --engine");
  }
  if (command.count("--emulation") > 0 && engine != Engine::emulated) {
    throw InputError("--emulation needs --engine emulated");
  }
}

void check_dot(const CLI::App& command) {
  if (command.count("--dot") == 0) return;
  for (const std::string option :
       {"--json", "--trace", "--report", "--verify", "--diagnose", "--estimate", "--explain"}) {
    if (command.count(option) > 0) throw InputError("--dot runs nothing; leave out " + option);
  }
}

int dispatch(int count, const char* const* arguments) {
  CLI::App app("Tidewarp runs discrete-event models on a multithreaded Time Warp kernel.",
               "tidewarp");
  app.set_version_flag("--version", "tidewarp " TIDEWARP_VERSION);
  app.allow_extras()->require_subcommand(0, 1);

  Job listed;
  RunCommand run_command;
  SweepCommand sweep_command;
  StudyCommand study_command;
  CLI::App& list = *app.add_subcommand("list", "The models, their parameters and defaults");
  CLI::App& running = *app.add_subcommand("run", "Run a built-in model or a GPSS file");
  CLI::App& sweeping = *app.add_subcommand("sweep", "Run a grid of parameters and thread counts");
  CLI::App& studying = *app.add_subcommand("study", "Repeat a paper's study");
  app.footer("Try: tidewarp run chcs --verify --report chcs.html");
  sweeping.footer("Try: tidewarp sweep chcs --vary threads=1,2 --replications 5 --csv chcs.csv");
  list.add_option("MODEL", listed.source, "Only this model or GPSS file")->type_name("");
  list.add_flag("--json", listed.json, "Print one JSON object");
  add_run(running, run_command);
  add_sweep(sweeping, sweep_command);
  add_study(studying, study_command);

  try {
    app.parse(count, arguments);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    print(text.str());
    return exit_done;
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what());
  }
  refuse_extras(app);
  for (const CLI::App* command : app.get_subcommands()) refuse_extras(*command);

  if (list.parsed()) return list_models(listed.source, listed.json);
  if (studying.parsed()) return study(study_command);
  if (sweeping.parsed()) {
    check_job(sweeping, sweep_command.job);
    return sweep(sweep_command);
  }
  if (running.parsed()) {
    check_job(running, run_command.job);
    check_dot(running);
    if (running.count("--estimate") > 0 && run_command.job.report_path.empty()) {
      run_command.diagnose = true;
    }
    return run(run_command);
  }
  std::fputs(app.help().c_str(), stderr);
  return exit_bad_usage;
}

int fail(int status) {
  std::string message = "tidewarp: " + current_error();
  if (!message.ends_with('\n')) message += '\n';
  std::fputs(message.c_str(), stderr);
  return status;
}

}  // namespace
}  // namespace tidewarp::program

int main(int count, char** arguments) {
  namespace program = tidewarp::program;
  program::handle_signals();
  try {
    return program::dispatch(count, arguments);
  } catch (const tidewarp::models::InputError&) {
    return program::fail(program::exit_bad_usage);
  } catch (...) {
    return program::fail(program::exit_failed);
  }
}
