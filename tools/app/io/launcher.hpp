#pragma once

#include <memory>

#include "tidewarp/options.hpp"
#include "tools/app/io/ranks.hpp"

namespace tidewarp::program {

// Each gives the ranks, if a launcher such as `mpirun` or `srun` started this process as one of
// several; else null. It throws `InputError` if they cannot find one another, since each would then
// do all the work. MPI's module is at `module` or, if it is not, at its place beside the program.

std::unique_ptr<SweepRanks> join_sweep(const std::string& module);
/// For one model. MPI ends with the last copy.
Ranks join_job(const std::string& module);

}  // namespace tidewarp::program
