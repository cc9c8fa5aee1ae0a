#pragma once

#include <exception>
#include <optional>
#include <string>

#include "lp/lp_table.hpp"
#include "run/supervisor.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::detail {

/// An event that ends the run, because it asked to or, if there is an `error`, because it threw.
struct Halt {
  LpId lp;
  Time time;
  std::exception_ptr error;
  /// The LP as its own rank describes it, if that is another.
  std::string culprit{};
};

/// What an engine runs, and for whom. It outlives the engine.
struct Setting {
  const Options& options;
  LpTable& lps;
  Supervisor& supervisor;
  /// The time of the snapshot that the engine starts from, which may be within an instant.
  std::optional<Time> origin{};
};

}  // namespace tidewarp::detail
