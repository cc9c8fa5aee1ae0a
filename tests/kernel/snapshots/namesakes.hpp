#pragma once

#include "tidewarp/simulation.hpp"

namespace tidewarp::test {

/// Adds an LP whose types have the names of snapshot_test.cpp's, as a changed program's would.
enum class Changed { nothing, member, field, message };
void add_namesake(Simulation& sim, Changed changed);

}  // namespace tidewarp::test
