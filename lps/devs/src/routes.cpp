// Flattening: from couplings between the ports of each level to routes between atomics.
//
// Ports and couplings form a graph with no cycle, since no input leads straight to an output. One
// pass drops the ports that lead nowhere and skips those that lead one way. Every port that is left
// forks, so writing out a route takes time in proportion to its length, however deep the model.

#include <algorithm>
#include <ranges>
#include <utility>

#include "structure.hpp"

namespace tidewarp::devs::detail {
namespace {

class Flattener {
 public:
  /// `errand` is to deliver or to observe.
  Flattener(const Structure& structure, Errand errand)
      : structure_(structure),
        observing_(errand == Errand::observe),
        reduced_(structure.ports.size()),
        reach_(structure.ports.size()),
        queued_(structure.ports.size()) {
    table_.routes.resize(structure.ports.size());
  }

  RouteTable run() && {
    // Each port comes after all that it leads to.
    const std::vector<std::uint32_t>& nodes = structure_.preorder;
    for (const std::uint32_t node : std::views::reverse(nodes)) reduce_ports(node, true);
    for (const std::uint32_t node : nodes) reduce_ports(node, false);

    std::uint64_t total = 0;
    for (std::uint32_t port = 0; port < structure_.ports.size(); ++port) {
      if (!is_source(port)) continue;
      total += reach_[port];
      if (total > max_links) refuse_size(port);
      enqueue(port);
    }
    // NOLINTNEXTLINE(modernize-loop-convert): the queue grows meanwhile.
    for (std::size_t i = 0; i < queue_.size(); ++i) write_route(queue_[i]);
    if (!observing_ && structure_.formalism == Formalism::classic) refuse_self_couplings();
    return std::move(table_);
  }

 private:
  /// In place of a translator, in `steps_` only: all the steps of the target port belong here.
  static constexpr std::uint32_t spliced = Link::tap - 1;

  [[nodiscard]] bool is_source(std::uint32_t port) const {
    const PortEntry& entry = structure_.ports[port];
    return entry.type->is_input ? entry.node == 0 : structure_.nodes[entry.node].type != nullptr;
  }

  void reduce_ports(std::uint32_t node, bool inputs) {
    for (std::uint32_t port = structure_.nodes[node].first_port; port != none;
         port = structure_.ports[port].next) {
      if (structure_.ports[port].type->is_input == inputs) reduce(port);
    }
  }

  void reduce(std::uint32_t port) {
    const PortEntry& entry = structure_.ports[port];
    const Node& node = structure_.nodes[entry.node];
    const auto begin = static_cast<std::uint32_t>(steps_.size());
    if (observing_ && structure_.observed(port)) steps_.push_back({nullptr, port, Link::tap});
    if (!observing_ && node.type != nullptr && entry.type->is_input) {
      const Senders& senders = structure_.runner(entry.node)->senders[entry.type->slot];
      steps_.push_back({senders.alone, port, entry.type->element});
    }
    std::uint64_t reach = steps_.size() - begin;
    for (const Coupling& coupling : structure_.couplings_from(port)) {
      const Route onward = reduced_[coupling.to];
      if (observing_ && onward.begin == onward.end) continue;
      // A jump, so that a trace of every port does not copy a deep chain for each sender.
      const bool tapped = observing_ && structure_.observed(coupling.to);
      reach += tapped ? 1 : reach_[coupling.to] + (coupling.translator == none ? 0U : 1U);
      if (coupling.translator != none) {
        steps_.push_back({nullptr, coupling.to, coupling.translator});
      } else if (tapped) {
        steps_.push_back({nullptr, coupling.to, Link::unchanged});
      } else if (onward.end - onward.begin == 1) {
        steps_.push_back(steps_[onward.begin]);
      } else if (onward.end != onward.begin) {
        steps_.push_back({nullptr, coupling.to, spliced});
      }
    }
    reduced_[port] = {begin, static_cast<std::uint32_t>(steps_.size())};
    reach_[port] = static_cast<std::uint32_t>(std::min<std::uint64_t>(reach, max_links + 1));
  }

  void enqueue(std::uint32_t port) {
    if (queued_[port]) return;
    queued_[port] = true;
    queue_.push_back(port);
  }

  void write_route(std::uint32_t port) {
    const auto begin = static_cast<std::uint32_t>(table_.links.size());
    stack_.push_back(reduced_[port]);
    while (!stack_.empty()) {
      Route& rest = stack_.back();
      if (rest.begin == rest.end) {
        stack_.pop_back();
        continue;
      }
      const Link& step = steps_[rest.begin++];
      if (step.how == spliced) {
        stack_.push_back(reduced_[step.target]);
        continue;
      }
      if (table_.links.size() >= 2 * max_links) refuse_size(port);  // Taps and jumps count here.
      table_.links.push_back(step);
      if (step.send == nullptr) enqueue(step.target);
    }
    table_.routes[port] = {begin, static_cast<std::uint32_t>(table_.links.size())};
  }

  void refuse_self_couplings() const {
    std::vector<std::uint32_t> seen_from(structure_.ports.size(), none);
    std::vector<std::uint32_t> ahead;
    for (std::uint32_t source = 0; source < structure_.ports.size(); ++source) {
      const std::uint32_t node = structure_.ports[source].node;
      if (node == 0 || !is_source(source)) continue;
      for (ahead = {source}; !ahead.empty();) {
        const std::span<const Link> route = table_.from(ahead.back());
        ahead.pop_back();
        for (const Link& link : route) {
          if (link.send != nullptr) {
            if (structure_.ports[link.target].node == node) refuse_self_coupling(source);
          } else if (std::exchange(seen_from[link.target], source) != source) {
            ahead.push_back(link.target);
          }
        }
      }
    }
  }

  [[noreturn]] void refuse_self_coupling(std::uint32_t port) const {
    throw ModelError(
        structure_.path(structure_.ports[port].node) + " is coupled to itself, from its port '" +
        std::string(structure_.ports[port].type->name) + "'; Classic DEVS does not allow that");
  }

  [[noreturn]] void refuse_size(std::uint32_t port) const {
    throw ModelError("the couplings flatten to more than " + std::to_string(max_links) +
                     " links; the limit is passed at " + structure_.port_path(port));
  }

  const Structure& structure_;
  bool observing_;
  std::vector<Link> steps_;
  std::vector<Route> reduced_;        // By port, into `steps_`.
  std::vector<std::uint32_t> reach_;  // By port: the deliveries and translations of one value.
  std::vector<bool> queued_;
  std::vector<std::uint32_t> queue_;  // The ports that need a route of their own.
  std::vector<Route> stack_;
  RouteTable table_;
};

}  // namespace

RouteTable flatten_deliveries(const Structure& structure) {
  return Flattener(structure, Errand::deliver).run();
}

RouteTable flatten_observations(const Structure& structure) {
  return Flattener(structure, Errand::observe).run();
}

}  // namespace tidewarp::devs::detail
