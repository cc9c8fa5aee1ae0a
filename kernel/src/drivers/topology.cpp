#include "drivers/topology.hpp"

#include <algorithm>
#include <map>
#include <memory>
#include <tuple>

#ifdef TIDEWARP_HAS_HWLOC
#include <hwloc.h>
#endif

namespace tidewarp::detail {
namespace {

#ifdef TIDEWARP_HAS_HWLOC
/// None if hwloc fails.
std::vector<Processor> all_processors(const char* synthetic) {
  hwloc_topology_t topology = nullptr;
  if (hwloc_topology_init(&topology) != 0) return {};
  const std::unique_ptr<hwloc_topology, void (*)(hwloc_topology_t)> owner(topology,
                                                                          hwloc_topology_destroy);
  // These would look at devices and displays, or move this thread over every processor.
  for (const char* component : {"gl", "opencl", "pci", "x86"}) {
    hwloc_topology_set_components(topology, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, component);
  }
  if (synthetic != nullptr && hwloc_topology_set_synthetic(topology, synthetic) != 0) return {};
  if (hwloc_topology_load(topology) != 0) return {};

  std::vector<Processor> found;
  std::map<hwloc_obj_t, unsigned> cores;
  std::map<std::pair<hwloc_obj_t, int>, unsigned> sockets;
  for (hwloc_obj_t thread = nullptr;
       (thread = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_PU, thread)) != nullptr;) {
    hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, thread);
    const std::pair socket(hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_PACKAGE, thread),
                           hwloc_bitmap_first(thread->nodeset));
    found.push_back({thread->os_index,
                     cores.emplace(core != nullptr ? core : thread, cores.size()).first->second,
                     sockets.emplace(socket, sockets.size()).first->second});
  }
  return found;
}
constexpr bool has_hwloc = true;
#else
std::vector<Processor> all_processors(const char* /*synthetic*/) { return {}; }
constexpr bool has_hwloc = false;
#endif

}  // namespace

bool knows_topology() { return has_hwloc; }

std::vector<Processor> find_processors(const std::set<unsigned>& ids, const char* synthetic) {
  std::vector<Processor> found = all_processors(synthetic);
  std::erase_if(found, [&](const Processor& each) { return !ids.contains(each.id); });
  if (!found.empty()) return found;
  for (const unsigned id : ids) found.push_back({id, id, 0});
  return found;
}

std::vector<Processor> rank_processors(std::span<const Processor> processors,
                                       const std::set<unsigned>& taken) {
  // Another run is a worse neighbour than a worker of this one.
  std::map<unsigned, unsigned> users_of_core;
  for (const Processor& each : processors)
    users_of_core[each.core] += taken.contains(each.id) ? 2U : 0U;
  std::map<unsigned, unsigned> sharers;  // By id: those who would have its core before it.
  std::map<unsigned, int> free_cores;    // By socket.
  for (const Processor& each : processors) {
    sharers[each.id] = users_of_core[each.core]++;
    free_cores[each.socket] += sharers[each.id] == 0 ? 1 : 0;
  }
  std::vector<Processor> ranked(processors.begin(), processors.end());
  std::ranges::stable_sort(ranked, {}, [&](const Processor& each) {
    return std::tuple(taken.contains(each.id), sharers[each.id], -free_cores[each.socket]);
  });
  return ranked;
}

}  // namespace tidewarp::detail
