#pragma once

#include <memory>

#include "tools/app/sweep/ranks.hpp"

namespace tidewarp::program {

/// The ranks, if a launcher such as `mpirun` or `srun` started this process as one of several; else
/// null. Throws `InputError` if they cannot find one another, since each would then do all the
/// work. MPI's module is at `module` or, if it is not, at its place beside the program.
std::unique_ptr<Ranks> join_ranks(const std::string& module);

}  // namespace tidewarp::program
