#pragma once

#include <functional>

#include "tidewarp/options.hpp"
#include "tools/app/host/cover.hpp"

namespace tidewarp::program {

/// Calls `work` as one rank of the launcher's job, or with no ranks if it is alone. The first rank
/// speaks for all: it alone prints, and it gives the job's status or throws its error.
int as_one_rank(const std::string& mpi_module, const std::function<int(const Ranks&)>& work);

/// Throws on all ranks unless they have the same facts.
void require_same(const Ranks& ranks, const Facts& facts);

}  // namespace tidewarp::program
