#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tidewarp/app/parameters.hpp"
#include "tidewarp/app/results.hpp"
#include "tidewarp/app/run.hpp"
#include "tidewarp/tidewarp.hpp"

namespace tidewarp::app {

/// All that a program needs to know of a model.
struct Model {
  std::string name;
  std::string summary{};
  std::vector<Parameter> parameters{};
  /// The default of `--end`.
  Time end = never;
  /// Builds the model in `run.simulation()`, calls `run.simulate()` and returns the results. These
  /// must depend only on the settings, the end and the seed. It is called once for each run, and
  /// may be called from several threads at once. Throw `InputError` for settings that do not fit.
  std::function<Results(const Settings& settings, Run& run)> run{};
  /// For `--dot`: the model's structure for Graphviz.
  std::function<std::string(const Settings&)> dot{};
  /// For `--explain`: which parts of the model share an LP, and why.
  std::function<std::string(const Settings&)> explain{};
  /// Change it when the results change, and a sweep will refuse to resume an older file.
  std::string version{};
};

}  // namespace tidewarp::app
