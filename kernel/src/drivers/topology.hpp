#pragma once

#include <set>
#include <span>
#include <vector>

namespace tidewarp::detail {

/// A hardware thread.
struct Processor {
  unsigned id;  // As the system numbers it.
  unsigned core;
  unsigned socket;  // Each NUMA node of a package counts as one.

  bool operator==(const Processor&) const = default;
};

/// False in a kernel that was built without hwloc.
bool knows_topology();

/// Those of these ids, with neighbours in the machine side by side. Without hwloc each is a core,
/// and there is one socket. Tests give hwloc's description of a `synthetic` machine.
std::vector<Processor> find_processors(const std::set<unsigned>& ids,
                                       const char* synthetic = nullptr);

/// The best for workers first: whole cores before their further threads, and those before any that
/// another run has `taken`. Among equals, one socket is filled before the next, the emptiest first.
std::vector<Processor> rank_processors(std::span<const Processor> processors,
                                       const std::set<unsigned>& taken);

}  // namespace tidewarp::detail
