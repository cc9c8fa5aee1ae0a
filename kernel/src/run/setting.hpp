#pragma once

#include <exception>

#include "lp/lp_table.hpp"
#include "run/supervisor.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::detail {

/// An event that ends the run, because it asked to or, if there is an `error`, because it threw.
struct Halt {
  LpId lp;
  Time time;
  std::exception_ptr error;
};

/// What an engine runs, and for whom. It outlives the engine.
struct Setting {
  const Options& options;
  LpTable& lps;
  Supervisor& supervisor;
};

}  // namespace tidewarp::detail
