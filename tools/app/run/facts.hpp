#pragma once

#include "tools/app/commands.hpp"
#include "tools/app/host/snapshot.hpp"

namespace tidewarp::program {

/// The model, its parameters and the seed.
Facts facts_of(const Job& job, const LoadedModel& model, const app::Settings& settings);

/// Opens `--resume`, and holds it to the facts of this run.
Snapshot open_snapshot(const Job& job, const LoadedModel& model, const app::Settings& settings);

}  // namespace tidewarp::program
