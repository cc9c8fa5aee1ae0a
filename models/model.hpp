#pragma once

#include <cstdint>
#include <functional>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "models/parameters.hpp"
#include "tidewarp/tidewarp.hpp"

namespace tidewarp::models {

using Json = nlohmann::ordered_json;

/// One line of the committed trajectory.
struct TraceRow {
  Time time = 0;
  std::string component;
  std::string variable;
  std::string value;
};

/// What a model gives back from one run.
struct Outcome {
  /// Depends on the model, its parameters and the seed, and on nothing else.
  Json results = Json::object();
  /// What may depend on the engine and the schedule too, such as rollbacks by LP.
  Json details = Json::object();
  /// For people, in place of a table of `results` and `details`, if not empty.
  std::string text{};
  /// For a model that ran without the kernel: takes the place of the kernel's report and digest.
  std::optional<Report> own_report{};
  std::uint64_t own_digest = 0;
};

/// What a model is given for one run.
class Host {
 public:
  Host() = default;
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  virtual ~Host() = default;

  /// An empty simulation, with the user's options, progress and interruption. A further call
  /// destroys it and gives another; the reports and digests add up.
  virtual Simulation& new_simulation() = 0;
  [[nodiscard]] virtual const Options& options() const = 0;
  /// The user's end time, or else the model's `default_end`.
  [[nodiscard]] virtual Time end() const = 0;
  [[nodiscard]] virtual bool tracing() const = 0;
  virtual void trace(const TraceRow& row) = 0;
  /// For a model that runs without the kernel to poll.
  [[nodiscard]] virtual bool interrupted() const = 0;
};

/// A model that the program can run.
struct Model {
  std::string name;
  std::string summary{};
  std::vector<Parameter> parameters{};
  Time default_end = never;
  /// Builds, runs and reads the model. It may be called from several threads at once. After an
  /// interrupted run it gives the results so far. Throws `InputError` for settings that do not fit.
  std::function<Outcome(const Settings&, Host&)> run{};
  /// If set: the model's structure as Graphviz DOT.
  std::function<std::string(const Settings&)> dot{};
  /// If set: which parts of the model share an LP, and why.
  std::function<std::string(const Settings&)> explain{};
};

}  // namespace tidewarp::models
