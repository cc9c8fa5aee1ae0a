// A workload is a program like any model's. It also takes a short form, THREADS [ENGINE] [SCALE]
// [NETLIST], which is all that it has on a baseline from before tidewarp::app.

#include "workload.hpp"

#include <algorithm>
#include <array>
#include <cinttypes>
#include <cstdio>
#include <fstream>
#include <map>
#include <sstream>

#ifdef WORKLOADS_HAVE_APP
#include <tidewarp/app.hpp>
#endif

namespace workloads {
namespace {

struct ShortForm {
  tw::Options options;
  app::Assignments assignments;
};

template <class Number>
Number positive(const std::string& word, const std::string& name) {
  std::istringstream stream(word);
  Number value{};
  stream >> value;
  require(!stream.fail() && stream.eof() && value > 0 && word[0] != '-',
          name + " is '" + word + "', and must be a number above 0");
  return value;
}

ShortForm parse(const std::vector<std::string>& words, const app::Model& model) {
  const std::string usage =
      "the arguments are THREADS [auto|sequential|optimistic|emulated] [SCALE] [NETLIST]";
  const std::map<std::string, tw::Engine> engines{{"auto", tw::Engine::automatic},
                                                  {"sequential", tw::Engine::sequential},
                                                  {"optimistic", tw::Engine::optimistic},
                                                  {"emulated", tw::Engine::emulated}};
  require(words.size() <= 4 && (words.size() < 2 || engines.contains(words[1])), usage);
  ShortForm form;
  form.options.threads = words.empty() ? 1 : positive<unsigned>(words[0], "THREADS");
  if (words.size() > 1) form.options.engine = engines.at(words[1]);
  if (words.size() > 2) positive<double>(words[2], "SCALE");
  for (std::size_t i = 2; i < std::min(words.size(), 2 + model.parameters.size()); ++i) {
    form.assignments.emplace_back(model.parameters[i - 2].name, words[i]);
  }
  return form;
}

/// Not from getrusage, whose peak includes that of the process that started this one.
std::uint64_t peak_memory_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (std::uint64_t kib = 0; word == "VmHWM:" && status >> kib) return kib * 1024;
  }
  throw std::runtime_error("/proc/self/status gives no peak memory");
}

/// NAME=VALUE for each result that is a number.
std::string note_of(const app::Results& results) {
  std::string note;
  for (const app::Result& result : results) {
    const auto add = [&](const auto& value) {
      if constexpr (requires { std::to_string(value); }) {
        note += (note.empty() ? "" : " ") + result.name + '=' + std::to_string(value);
      }
    };
    std::visit(add, result.value.data());
  }
  return note;
}

/// Prints one JSON object. `seconds` includes the kernel's set-up, so that no cost can hide there.
void run_short_form(const std::vector<std::string>& words, const app::Model& model) {
  const ShortForm form = parse(words, model);
  app::Run run(form.options);
  const app::Results results = model.run(app::Settings(model.parameters, form.assignments), run);
  const tw::Report report = run.simulation().report();
  std::uint64_t busiest = 0;
  for (const auto& worker : report.workers) busiest = std::max(busiest, worker.committed_events);
  const auto events = static_cast<double>(std::max<std::uint64_t>(report.committed_events, 1));
  std::printf("{\"results\": \"%s\", \"digest\": \"%s\", \"events\": %" PRIu64
              ", \"seconds\": %.6f, \"estimated_seconds\": %.5f, \"efficiency\": %.3f, "
              "\"busiest_share\": %.3f, \"peak_memory_bytes\": %" PRIu64 ", \"note\": \"%s\"}\n",
              std::get<std::string>(results.front().value.data()).c_str(),
              hex(run.simulation().digest()).c_str(), report.committed_events,
              report.setup_seconds + report.run_seconds, report.estimated_seconds,
              report.efficiency(), static_cast<double>(busiest) / events, peak_memory_bytes(),
              note_of(results).c_str());
}

}  // namespace

std::string hex(std::uint64_t value) {
  std::array<char, 17> digits{};
  std::snprintf(digits.data(), digits.size(), "%016" PRIx64, value);
  return digits.data();
}

int run_main(int argc, char** argv, const std::string& name, const std::string& summary,
             app::Results (*run)(const app::Settings&, app::Run&),
             std::vector<app::Parameter> parameters) {
  parameters.insert(parameters.begin(),
                    app::real("scale", 1, 0, 1e6, "multiplies the simulated time"));
  const app::Model model{
      .name = name, .summary = summary, .parameters = std::move(parameters), .run = run};
  const std::vector<std::string> words(argv + 1, argv + argc);
#ifdef WORKLOADS_HAVE_APP
  constexpr std::array commands{"list", "run", "sweep", "-h", "--help", "--version"};
  if (!words.empty() && std::ranges::count(commands, words[0]) > 0) {
    return app::main(argc, argv, model);
  }
#endif
  try {
    run_short_form(words, model);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: %s\n", argv[0], error.what());
    return 1;
  }
}

}  // namespace workloads
