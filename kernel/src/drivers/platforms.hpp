#pragma once

#include <memory>

#include "ranks/site.hpp"
#include "team/platform.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::detail {

/// For tests: simulations that run on this thread act as on a machine with several NUMA nodes.
inline thread_local bool distant_memory_for_tests = false;

/// A thread for each worker, the first of which is the caller's.
std::unique_ptr<Platform> make_threads(const Options& options);
/// One thread and a virtual clock.
std::unique_ptr<Platform> make_emulator(const Options& options);
/// For `Options::ranks` or else `Emulation::ranks`.
std::unique_ptr<Site> make_site(const Options& options);

}  // namespace tidewarp::detail
