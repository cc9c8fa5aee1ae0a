#include "placement/graph_cut.hpp"

#ifdef TIDEWARP_HAS_METIS

#include <metis.h>
#include <pthread.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <numeric>

namespace tidewarp::detail {
namespace {

/// METIS reseeds the C library's `rand`, and replaces the handlers of two signals for the time of a
/// call. While this lives, the host's are put aside.
class MetisCall {
 public:
  MetisCall() : lock_(mutex), hosts_random_(initstate(1, random_.data(), random_.size())) {
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &blocked, &hosts_mask_);
    for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], nullptr, &hosts_[i]);
  }
  MetisCall(const MetisCall&) = delete;
  MetisCall& operator=(const MetisCall&) = delete;
  ~MetisCall() {
    for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &hosts_[i], nullptr);
    pthread_sigmask(SIG_SETMASK, &hosts_mask_, nullptr);
    setstate(hosts_random_);
  }

 private:
  static constexpr std::array signals{SIGABRT, SIGTERM};
  static inline std::mutex mutex;

  std::scoped_lock<std::mutex> lock_;
  // Not on the stack: another of the host's threads may be inside `rand` as it is put back.
  alignas(8) static inline std::array<char, 128> random_{};
  char* hosts_random_;
  sigset_t hosts_mask_{};
  std::array<struct sigaction, signals.size()> hosts_{};
};

/// In METIS's form: each vertex's neighbours in a row, none of them twice.
struct Adjacency {
  explicit Adjacency(const Graph& graph) : first(graph.vertices() + 1) {
    Table<std::size_t> ends(graph.vertices() + 1);
    for (const Graph::Edge& edge : graph.edges) {
      ++ends[edge.from + 1];
      ++ends[edge.to + 1];
    }
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    Table<std::pair<std::uint32_t, idx_t>> rows(ends.back());
    for (const Graph::Edge& edge : graph.edges) {
      rows[ends[edge.from]++] = {edge.to, edge.weight};
      rows[ends[edge.to]++] = {edge.from, edge.weight};
    }
    Table<idx_t> place_of(graph.vertices(), -1);
    for (std::size_t vertex = 0, i = 0; vertex < graph.vertices(); ++vertex) {
      for (; i < ends[vertex]; ++i) {
        idx_t& place = place_of[rows[i].first];
        if (place < first[vertex]) {
          place = static_cast<idx_t>(neighbours.size());
          neighbours.push_back(static_cast<idx_t>(rows[i].first));
          weights.push_back(0);
        }
        weights[static_cast<std::size_t>(place)] += rows[i].second;
      }
      first[vertex + 1] = static_cast<idx_t>(neighbours.size());
    }
  }

  Table<idx_t> first;
  Table<idx_t> neighbours;
  Table<idx_t> weights;
};

/// Each vertex's side, with `share` of the load on side 0. Empty if METIS fails.
Table<idx_t> bisect(const Graph& graph, double share) {
  Adjacency adjacency(graph);
  const std::size_t phases = graph.loads.size();
  Table<idx_t> loads(graph.vertices() * phases);
  for (std::size_t phase = 0; phase < phases; ++phase) {
    const Table<double>& own = graph.loads[phase];
    const double scale = 1e8 / std::reduce(own.begin(), own.end());
    for (std::size_t i = 0; i < own.size(); ++i) {
      loads[i * phases + phase] = 1 + static_cast<idx_t>(own[i] * scale);
    }
  }
  std::vector<real_t> shares(2 * phases, static_cast<real_t>(1 - share));
  std::fill_n(shares.begin(), phases, static_cast<real_t>(share));
  std::vector<real_t> slack(phases, 1.02F);
  auto vertices = static_cast<idx_t>(graph.vertices());
  auto constraints = static_cast<idx_t>(phases);
  idx_t parts = 2;
  idx_t cut = 0;
  Table<idx_t> sides(graph.vertices());
  const MetisCall call;
  const int status = METIS_PartGraphRecursive(&vertices, &constraints, adjacency.first.data(),
                                              adjacency.neighbours.data(), loads.data(), nullptr,
                                              adjacency.weights.data(), &parts, shares.data(),
                                              slack.data(), nullptr, &cut, sides.data());
  if (status != METIS_OK) sides.clear();
  return sides;
}

/// The part of the graph on one side. `names` goes from the whole's vertices to the part's.
Graph subgraph(const Graph& graph, const Table<idx_t>& sides, idx_t side,
               Table<std::uint32_t>& names) {
  Graph part{std::vector<Table<double>>(graph.loads.size()), {}};
  for (std::size_t vertex = 0; vertex < sides.size(); ++vertex) {
    if (sides[vertex] != side) continue;
    names[vertex] = static_cast<std::uint32_t>(part.vertices());
    for (std::size_t phase = 0; phase < graph.loads.size(); ++phase) {
      part.loads[phase].push_back(graph.loads[phase][vertex]);
    }
  }
  for (const Graph::Edge& edge : graph.edges) {
    if (sides[edge.from] != side || sides[edge.to] != side) continue;
    part.edges.push_back({names[edge.from], names[edge.to], edge.weight});
  }
  return part;
}

}  // namespace

bool can_cut_graphs() { return true; }

// The recursion is ours, since METIS's own prints to standard output when a side comes out empty.
Table<WorkerId> cut_graph(const Graph& graph, unsigned parts) {
  Table<WorkerId> result(graph.vertices());
  if (parts == 1 || graph.vertices() < 2) return result;
  const std::array<unsigned, 2> shares{parts / 2, parts - parts / 2};
  const Table<idx_t> sides = bisect(graph, static_cast<double>(shares[0]) / parts);
  if (sides.empty()) return {};
  Table<std::uint32_t> names(sides.size());
  for (const idx_t side : {0, 1}) {
    const unsigned share = shares[static_cast<std::size_t>(side)];
    Table<WorkerId> inner;
    if (share > 1) inner = cut_graph(subgraph(graph, sides, side, names), share);
    for (std::size_t vertex = 0; vertex < sides.size(); ++vertex) {
      if (sides[vertex] != side) continue;
      const unsigned within = inner.empty() ? 0 : inner[names[vertex]];
      result[vertex] = static_cast<WorkerId>((side == 0 ? 0 : shares[0]) + within);
    }
  }
  return result;
}

}  // namespace tidewarp::detail

#else

namespace tidewarp::detail {

bool can_cut_graphs() { return false; }
Table<WorkerId> cut_graph(const Graph& /*graph*/, unsigned /*parts*/) { return {}; }

}  // namespace tidewarp::detail

#endif
