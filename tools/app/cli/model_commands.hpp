#pragma once

#include <cstdint>
#include <string>

#include "tools/app/catalog.hpp"
#include "tools/app/cli/syntax.hpp"

namespace tidewarp::program {

/// A program with `list`, `run` and `sweep`. It refers to `catalog`, and its examples name the
/// model `sample`. A sweep looks for MPI's module at `mpi_module`, and then beside the program.
CommandLine model_commands(const std::string& program, const Catalog& catalog,
                           const std::string& sample, const std::string& mpi_module = {});

/// `--set`, `--seed` and `--report`.
void add_model_options(Syntax syntax, app::Assignments& assignments, std::uint64_t& seed,
                       std::string& report_path);

}  // namespace tidewarp::program
