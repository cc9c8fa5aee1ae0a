#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tidewarp/app/parameters.hpp"
#include "tidewarp/options.hpp"
#include "tools/app/catalog.hpp"
#include "tools/app/trace/event_filter.hpp"

namespace tidewarp::program {

// What the command line asked for, checked but for what needs the model. An empty path is an option
// that was not given. Each command returns the exit status.

/// What `run` and `sweep` share.
struct Job {
  const Catalog* catalog = nullptr;
  /// A model's name, or a file. Empty for a program's only model.
  std::string source{};
  app::Assignments assignments{};
  Options options{};
  std::optional<Time> end{};
  bool verify = false;
  bool json = false;
  std::string report_path{};
  std::string resume_path{};
  /// Where to look first for MPI's module.
  std::string mpi_module{};
};

struct RunCommand {
  Job job;
  std::string trace_path{};
  std::string events_path{};
  EventFilter event_filter{};
  /// "-" is standard output.
  std::string dot_path{};
  bool explain = false;
  bool diagnose = false;
  /// The numbers of workers that a diagnosis estimates.
  std::vector<unsigned> estimate{};
  /// The hostile schedules to try after the run.
  std::uint64_t stress = 0;
  std::string save_path{};
  double save_every = never;
  bool distribute = false;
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

/// One model, or all if `source` is empty.
int list_models(const Catalog& catalog, const std::string& source, bool json);
int run(const RunCommand& command);
int sweep(const SweepCommand& command);

}  // namespace tidewarp::program
