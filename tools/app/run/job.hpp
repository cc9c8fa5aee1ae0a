#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tidewarp/scaling.hpp"
#include "tools/app/commands.hpp"
#include "tools/app/host/host.hpp"

namespace tidewarp::program {

/// A request that Ctrl-C interrupts.
Request request_for(const Options& options, std::optional<Time> end);

/// The model as an experiment. It refers to its arguments; `request` is a pattern for each run.
Experiment experiment_for(const app::Model& model, const app::Settings& settings,
                          const Request& request);

/// Does `work`, and then saves what its runs have put in `saves`, whether or not it failed.
void save_after(const std::function<void()>& work, const std::vector<app::Run::Save>& saves,
                const std::string& subfolder = {});

inline bool was_interrupted(const Result& result) {
  return result.report.stop_reason == StopReason::interrupted;
}

/// FNV-1a, which no compiler or release may change: stored files hold it.
std::uint64_t stable_hash(std::string_view text);
std::string hex_digest(std::uint64_t digest);

}  // namespace tidewarp::program
