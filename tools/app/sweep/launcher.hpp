#pragma once

#include <memory>

#include "tools/app/sweep/ranks.hpp"

namespace tidewarp::program {

/// The ranks, if a launcher such as `mpirun` or `srun` started this process as one of several; else
/// null. Throws `InputError` if they cannot find one another, since each would then do all the
/// work.
std::unique_ptr<Ranks> join_ranks();

}  // namespace tidewarp::program
