#pragma once

#include <cstdint>

namespace tidewarp::detail {

/// Whether the machine has several NUMA nodes, and the user has left it to each thread where its
/// memory lies, as `numactl --interleave` would not.
bool has_memory_nodes();

/// Of the processor that the calling thread is on.
unsigned this_memory_node();

/// Moves the pages under these addresses to that node. The addresses stay. False if the system
/// refuses, which costs only speed.
bool move_to_this_node(std::uintptr_t begin, std::uintptr_t end);

}  // namespace tidewarp::detail
