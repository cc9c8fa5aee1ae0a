#pragma once

// Runs one simulation over the ranks of a host's own communicator. It is all in headers, so that it
// is compiled against the host's MPI.

#include <mpi.h>

#include <memory>
#include <stdexcept>

#include "tidewarp/detail/mpi_wire.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::mpi {

/// For `Options::ranks`. Every rank of `communicator` must call it, on the thread that started MPI,
/// and use its simulations on that thread. It works on a duplicate, and neither starts nor ends
/// MPI; destroy the result, and the simulations, before `MPI_Finalize`.
inline Ranks ranks(MPI_Comm communicator) {
  int has_started = 0;
  int level = MPI_THREAD_SINGLE;
  MPI_Initialized(&has_started);
  if (has_started != 0) MPI_Query_thread(&level);
  if (level < MPI_THREAD_FUNNELED) {
    throw std::logic_error(
        "Tidewarp needs MPI to be started by MPI_Init_thread, with MPI_THREAD_FUNNELED or more");
  }
  return std::make_shared<detail::MpiWire>(communicator);
}

}  // namespace tidewarp::mpi
