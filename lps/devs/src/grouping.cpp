// Which atomics share an LP. It depends on the model alone, so that the events, and with them the
// digest, are the same for any engine, partition and observer.

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "structure.hpp"

namespace tidewarp::devs::detail {
namespace {

/// By rank: how closely an atomic is tied to the one before. That is the more closely the deeper
/// the coupled model that holds both, and most closely if they are its own atomics.
std::vector<unsigned> hierarchy_bonds(const Structure& structure) {
  std::vector<unsigned> bonds;
  std::vector<std::uint32_t> depths(structure.nodes.size());
  std::uint32_t shallowest = 0;  // Of the nodes since the last atomic.
  std::uint32_t last_parent = none;
  for (const std::uint32_t id : structure.preorder) {
    const Node& node = structure.nodes[id];
    if (id != 0) depths[id] = depths[node.parent] + 1;
    shallowest = std::min(shallowest, depths[id]);
    if (node.type == nullptr) continue;
    bonds.push_back(2 * shallowest + (node.parent == last_parent ? 1 : 0));
    shallowest = none;
    last_parent = node.parent;
  }
  return bonds;
}

/// A cluster rolls back and is saved as a whole, so it is kept small, and enough LPs are left for
/// the most workers. A Parallel step has more members to spread its events over.
std::uint32_t largest_cluster(const Structure& structure) {
  if (structure.atomics_per_lp != 0) return structure.atomics_per_lp;
  constexpr std::size_t fewest_lps = 256;
  const std::size_t most = structure.formalism == Formalism::classic ? 8 : 32;
  return static_cast<std::uint32_t>(
      std::clamp<std::size_t>(structure.atomics.size() / fewest_lps, 1, most));
}

/// By rank: whether an event could be saved by putting an atomic with the one before. That is so
/// between a sender and a receiver, or two receivers of one value, less than `reach` apart.
std::vector<bool> worth_joining(const Structure& structure, std::uint32_t reach) {
  std::vector<std::int64_t> spans(structure.atomics.size() + 1);
  const auto join = [&](std::uint32_t one, std::uint32_t other) {
    const auto [low, high] = std::minmax(one, other);
    if (high == none || high - low >= reach) return;
    ++spans[low + 1];
    --spans[high + 1];
  };
  const auto rank_at = [&](std::size_t port) {
    return structure.nodes[structure.ports[port].node].rank;
  };
  const RouteTable& table = structure.deliveries;
  for (std::size_t port = 0; port < table.routes.size(); ++port) {
    std::uint32_t previous = none;
    for (const Link& link : table.from(port)) {
      const std::uint32_t receiver = rank_at(link.target);
      join(rank_at(port), receiver);
      join(std::exchange(previous, receiver), receiver);
    }
  }
  std::partial_sum(spans.begin(), spans.end(), spans.begin());
  return {spans.begin(), spans.end()};
}

/// Each LP ends where nothing is worth joining or, if that makes it too large, at the last of the
/// weakest bonds within reach.
void cut_into_lps(Structure& structure) {
  const std::vector<unsigned> bonds = hierarchy_bonds(structure);
  const std::uint32_t largest = largest_cluster(structure);
  const std::vector<bool> worth = worth_joining(structure, largest);
  const auto node = [&](std::uint32_t rank) -> const Node& {
    return structure.nodes[structure.atomics[rank]];
  };
  const auto joins = [&](std::uint32_t rank) {
    return worth[rank] && !node(rank).placement && !node(rank - 1).placement;
  };

  for (std::uint32_t first = 0; first < structure.atomics.size();) {
    std::uint32_t end = first + 1;
    for (std::uint32_t rank = end; rank - first <= largest; ++rank) {
      const bool joined = joins(rank);
      if (!joined || bonds[rank] <= bonds[end]) end = rank;
      if (!joined) break;
    }
    Placement placement = node(first).placement.value_or(Placement{.weight = 1.0 * (end - first)});
    if (placement.bond == 0) placement.bond = bonds[first];
    structure.lp_of_rank.resize(end, static_cast<std::uint32_t>(structure.lps.size()));
    structure.lps.push_back({first, end - first, placement});
    first = end;
  }
}

/// Stores each different run of entries once.
template <class Entry>
class RunPool {
 public:
  explicit RunPool(std::vector<Entry>& entries) : entries_(&entries) {}

  /// Where the run starts.
  std::uint32_t add(const std::vector<Entry>& run) {
    const auto [found, added] =
        starts_.try_emplace(run, static_cast<std::uint32_t>(entries_->size()));
    if (added) entries_->insert(entries_->end(), run.begin(), run.end());
    return found->second;
  }

 private:
  std::vector<Entry>* entries_;
  std::map<std::vector<Entry>, std::uint32_t> starts_;
};

/// Turns each delivery to a port into one to an LP. Those that follow each other to one cluster
/// become one.
void address_lps(Structure& structure) {
  const auto lp_at = [&](const Link& link) {
    if (link.send == nullptr) return none;
    return structure.lp_of_rank[structure.nodes[structure.ports[link.target].node].rank];
  };
  RouteTable& table = structure.deliveries;
  RunPool pool(structure.drops);
  std::vector<Link> links;
  std::vector<Drop> run;
  for (std::size_t port = 0; port < table.routes.size(); ++port) {
    const auto begin = static_cast<std::uint32_t>(links.size());
    const std::span<const Link> route = table.from(port);
    for (const Link& link : route) {
      const std::uint32_t lp = lp_at(link);
      if (lp == none || structure.lps[lp].size == 1) {
        links.push_back({link.send, lp == none ? link.target : lp, link.how});
        continue;
      }
      const std::uint32_t id = structure.ports[link.target].node;
      const std::uint32_t position = link.target - structure.nodes[id].first_port;
      const std::uint32_t member = structure.nodes[id].rank - structure.lps[lp].first_rank;
      const bool last = &link == &route.back() || lp_at(*(&link + 1)) != lp;
      run.push_back({position, static_cast<std::uint8_t>(member), last});
      if (!last) continue;
      const std::uint32_t slot = structure.ports[link.target].type->slot;
      links.push_back({structure.runner(id)->senders[slot].in_cluster, lp, pool.add(run)});
      run.clear();
    }
    table.routes[port] = {begin, static_cast<std::uint32_t>(links.size())};
  }
  table.links = std::move(links);
}

void find_shortcuts(Structure& structure) {
  RunPool pool(structure.shortcuts);
  std::vector<std::uint32_t> run;
  structure.first_shortcut.resize(structure.atomics.size());
  for (std::size_t rank = 0; rank < structure.atomics.size(); ++rank) {
    const std::uint32_t lp = structure.lp_of_rank[rank];
    if (structure.lps[lp].size == 1) continue;
    const Node& node = structure.nodes[structure.atomics[rank]];
    run.clear();
    for (std::uint32_t port = node.first_port; port != none; port = structure.ports[port].next) {
      const std::span<const Link> route = structure.deliveries.from(port);
      const bool inside = route.size() == 1 && route[0].send != nullptr && route[0].target == lp;
      run.push_back(inside ? route[0].how : none);
    }
    structure.first_shortcut[rank] = pool.add(run);
  }
}

}  // namespace

void group_atomics(Structure& structure) {
  cut_into_lps(structure);
  address_lps(structure);
  find_shortcuts(structure);
}

}  // namespace tidewarp::devs::detail
