#pragma once

#include <cstdint>
#include <vector>

#include "lp/lp.hpp"

namespace tidewarp::detail {

/// An undirected graph whose vertices have a load in each of some phases.
struct Graph {
  struct Edge {
    std::uint32_t from;
    std::uint32_t to;
    std::int32_t weight;
  };

  [[nodiscard]] std::size_t vertices() const { return loads.front().size(); }

  std::vector<Table<double>> loads;  // By phase, then by vertex. None is 0.
  Table<Edge> edges;                 // A pair may have several, in either direction.
};

/// False in a kernel that was built without METIS.
bool can_cut_graphs();

/// Each vertex's part, so that parts have equal loads in every phase and the edges between them
/// weigh little. Parts with close numbers are close in the graph. Empty if it cannot be done.
Table<WorkerId> cut_graph(const Graph& graph, unsigned parts);

}  // namespace tidewarp::detail
