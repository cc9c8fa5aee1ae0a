#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <optional>
#include <vector>

#include "tidewarp/app/model.hpp"
#include "tools/app/host/course.hpp"

namespace tidewarp::program {

using Json = nlohmann::ordered_json;

/// Follows each simulation of a run.
class Observer {
 public:
  Observer() = default;
  Observer(const Observer&) = delete;
  Observer& operator=(const Observer&) = delete;
  virtual ~Observer() = default;

  /// It is built, and about to run for the first time.
  virtual void begin(Simulation& simulation) = 0;
  /// It is about to be destroyed. Not called if the run fails.
  virtual void end(const Simulation& /*simulation*/) {}
};

/// How to run a model once.
struct Request {
  Options options{};
  std::optional<Time> end{};
  std::function<void(const app::TraceRow&)> trace{};
  std::function<void(const Progress&)> progress{};
  Route route{};
  /// Is shown each simulation that the model made, just before it is destroyed.
  std::function<void(const Simulation&)> inspect{};
  std::vector<Observer*> observers{};
  /// Collects what the model wants saved. Without it, the run leaves no files.
  std::vector<app::Run::Save>* saves = nullptr;
};

/// What a model gave.
struct Outcome {
  Json results = Json::object();
  Json details = Json::object();
  /// For people, in place of a table of `results` and `details`, if not empty.
  std::string text{};
  bool ran_on_kernel = true;
};

struct Result {
  Outcome outcome;
  /// Summed over the simulations that the model ran; the rest is the last one's.
  Report report;
  std::uint64_t digest = 0;
  /// Why the last snapshot could not be written, or nothing.
  std::string save_failure{};
};

Result run_model(const app::Model& model, const app::Settings& settings, const Request& request);

}  // namespace tidewarp::program
