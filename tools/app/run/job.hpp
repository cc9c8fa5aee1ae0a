#pragma once

#include <optional>
#include <string>

#include "models/run.hpp"
#include "tidewarp/scaling.hpp"
#include "tools/app/commands.hpp"

namespace tidewarp::program {

/// The GPSS file that `source` names; empty for a built-in model.
std::string model_file(const std::string& source);

/// A built-in model, or the model in a GPSS file.
models::Model load_model(const std::string& source);

/// A request that Ctrl-C interrupts.
models::Request request_for(const Options& options, std::optional<Time> end);

/// The model as an experiment. It refers to its arguments; `request` is a pattern for each run.
Experiment experiment_for(const models::Model& model, const models::Settings& settings,
                          const models::Request& request);

inline bool was_interrupted(const models::Result& result) {
  return result.report.stop_reason == StopReason::interrupted;
}

struct Verdict {
  /// False if an interruption left nothing to compare.
  bool checked = false;
  /// Empty if the two runs agree.
  std::string difference{};
};

/// Runs the model sequentially, and compares that with `result`.
Verdict verify(const models::Model& model, const models::Settings& settings,
               models::Request request, const models::Result& result);

std::string hex_digest(std::uint64_t digest);

/// What the exception being handled says to a user.
std::string current_error();

}  // namespace tidewarp::program
