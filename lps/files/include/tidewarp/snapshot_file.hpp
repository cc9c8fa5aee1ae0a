#pragma once

#include <string>

#include "tidewarp/simulation.hpp"

// `Simulation::save` and `load`, on files. Both throw `SnapshotError`, which names the file.

namespace tidewarp {

/// It is written beside its name, synced and renamed, so a kill or a full disk leaves the file as
/// it was. Over ranks all call it, and the first writes.
void save_snapshot(Simulation& simulation, const std::string& path);
/// Over ranks all read the file.
void load_snapshot(Simulation& simulation, const std::string& path);

}  // namespace tidewarp
