#pragma once

// Makes a model a program with `list`, `run` and `sweep`.

#include <string>
#include <utility>
#include <vector>

#include "tidewarp/app/model.hpp"

// The path of the module that a sweep loads under `mpirun`. The CMake target defines it.
#ifndef TIDEWARP_MPI_MODULE
#define TIDEWARP_MPI_MODULE ""
#endif

namespace tidewarp::app {

namespace detail {
int run_main(int argc, const char* const* argv, std::string name, std::vector<Model> models,
             const char* mpi_module);
}

/// The whole of a program's `main`: it returns the exit status. It takes over Ctrl-C and SIGTERM,
/// so call it before any thread is made. The command line names one of the `models`.
inline int main(int argc, const char* const* argv, std::string name, std::vector<Model> models) {
  return detail::run_main(argc, argv, std::move(name), std::move(models), TIDEWARP_MPI_MODULE);
}

/// A program with one model, whose name it takes.
inline int main(int argc, const char* const* argv, const Model& model) {
  return main(argc, argv, model.name, {model});
}

}  // namespace tidewarp::app
