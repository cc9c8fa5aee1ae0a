#pragma once

#include <optional>
#include <string>
#include <vector>

#include "models/parameters.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::program {

// What the command line asked for, checked but for what needs the model. An empty path is an option
// that was not given. Each command returns the exit status.

/// What `run` and `sweep` share.
struct Job {
  /// A built-in model's name, or a GPSS file.
  std::string source;
  models::Assignments assignments{};
  Options options{};
  std::optional<Time> end{};
  bool verify = false;
  bool json = false;
  std::string report_path{};
};

struct RunCommand {
  Job job;
  std::string trace_path{};
  /// "-" is standard output.
  std::string dot_path{};
  bool explain = false;
  bool diagnose = false;
  /// The numbers of workers that a diagnosis estimates.
  std::vector<unsigned> estimate{};
};

struct SweepCommand {
  struct Axis {
    std::string name;
    std::vector<std::string> values{};
  };

  Job job;
  std::vector<Axis> axes{};
  std::size_t replications = 1;
  std::string csv_path{};
  /// The most runs side by side; 0 stands for the cores.
  unsigned jobs = 0;
};

struct StudyCommand {
  std::string name;
  models::Assignments assignments{};
  std::uint64_t seed = 1;
  /// Of the Tugboat study.
  std::size_t replications = 10;
  bool markdown = false;
  std::string report_path{};
};

/// One model, or all if `source` is empty.
int list_models(const std::string& source, bool json);
int run(const RunCommand& command);
int sweep(const SweepCommand& command);
int study(const StudyCommand& command);

}  // namespace tidewarp::program
