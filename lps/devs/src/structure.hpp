#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <typeinfo>
#include <unordered_map>
#include <utility>
#include <vector>

#include "tidewarp/devs/model.hpp"

namespace tidewarp::devs::detail {

inline constexpr std::uint32_t none = 0xFFFFFFFF;

/// A component. All lie side by side and name each other by index, so nothing recurses on depth.
struct Node {
  std::string name;
  const AtomicType* type = nullptr;  // Null for a coupled model.
  AnyValue initial{};
  std::vector<std::uint32_t> children{};  // In SELECT order, once checked.
  std::optional<Placement> placement{};
  Time initial_elapsed = 0;
  std::uint32_t parent = none;
  std::uint32_t first_port = none;
  std::uint32_t rank = none;  // An atomic's place in a depth-first walk of the SELECT orders.
};

/// An atomic's ports are consecutive, and in the order of its `PortLayout`.
struct PortEntry {
  const PortType* type;
  std::uint32_t node;
  std::uint32_t next;  // Of the same node.
};

struct Coupling {
  std::uint32_t owner;
  std::uint32_t from;
  std::uint32_t to;
  std::uint32_t translator;  // Or `none`.
};

/// A transition, a value on a port or an emitted record, on its way to the host.
struct Sighting {
  Record::Kind kind;
  std::uint32_t subject;  // The port, or else the atomic's node.
  Time elapsed = 0;
  std::vector<Variable> state{};
  AnyValue value{};
  const RecordType* record = nullptr;  // If set, `value` is one, and the rest means nothing.
};

/// The result of flattening.
struct RouteTable {
  std::vector<Route> routes;  // By port. Filled in for those that a value can start from.
  std::vector<Link> links;

  [[nodiscard]] std::span<const Link> from(std::size_t port) const {
    if (routes.empty()) return {};
    return {links.data() + routes[port].begin, links.data() + routes[port].end};
  }
};

/// The atomics that one LP holds.
struct LpPlan {
  std::uint32_t first_rank;
  std::uint32_t size;
  Placement placement;
};

/// All that a `Model` holds. Node 0 is the top model. It is read-only once frozen.
struct Structure {
  struct Fault {
    std::uint32_t node;
    std::string text;
    std::uint32_t other = none;  // Its path ends the text.
  };
  using PortKey = std::pair<std::uint32_t, std::string_view>;
  struct PortHash {
    std::size_t operator()(const PortKey& key) const {
      return std::hash<std::string_view>{}(key.second) + key.first;
    }
  };
  struct DeclaredPort {
    std::string name;
    PortType type;
  };
  using Observer = std::function<void(Time, const void*)>;
  struct RecordSink {
    const std::type_info* type;
    const tidewarp::detail::Box* box;
    Observer call;
  };

  /// It is shared, and nothing that is saved points into it.
  template <class Archive>
  void serialize(Archive& /*archive*/) {}

  // As the modeller gave it.
  Formalism formalism = Formalism::classic;
  std::vector<Node> nodes;
  std::vector<PortEntry> ports;
  std::deque<DeclaredPort> declared_ports;
  std::unordered_map<PortKey, std::uint32_t, PortHash> declared_port_ids;
  std::vector<Coupling> couplings;  // Grouped by their source, once checked.
  std::vector<Translator> translators;
  std::unordered_map<std::uint32_t, std::vector<std::uint32_t>> select_orders;
  std::unordered_map<std::uint32_t, std::vector<Observer>> observers;
  std::vector<RecordSink> record_sinks;
  std::vector<std::function<void(const Record&)>> tracers;
  unsigned atomics_per_lp = 0;
  std::optional<Fault> first_fault;

  // Worked out by `freeze`.
  std::mutex freezing;
  bool frozen = false;
  std::string refusal;
  std::vector<std::uint32_t> preorder;
  std::vector<std::uint32_t> atomics;         // By rank.
  std::vector<std::uint32_t> first_coupling;  // By port, and one more.
  RouteTable deliveries;
  RouteTable observations;  // Apart, so that an observer changes no event.
  std::vector<LpPlan> lps;
  std::vector<std::uint32_t> lp_of_rank;
  // Clusters that are wired alike share their runs of these two, which so stay in the cache.
  std::vector<Drop> drops;
  /// By the position of a member's port: its first drop, if all that it sends stays in the cluster
  /// unchanged; else `none`.
  std::vector<std::uint32_t> shortcuts;
  std::vector<std::uint32_t> first_shortcut;  // By rank.

  /// Checks and flattens, once. Throws `ModelError`, every time, if the model is at fault.
  void freeze();
  void require_open() const;
  void add_fault(Fault fault);

  /// Throws for a component of another model.
  [[nodiscard]] std::uint32_t node_of(Component component) const;
  /// `none` if the node has no such port.
  [[nodiscard]] std::uint32_t find_port(std::uint32_t node, std::string_view name) const;
  /// The same, but it keeps the fault for `freeze`.
  std::uint32_t resolve(const Port& port);
  /// Throws unless it is an input of the top model that carries `type`.
  [[nodiscard]] std::uint32_t host_port(const Port& port, const std::type_info& type) const;

  [[nodiscard]] std::string path(std::uint32_t node) const;
  [[nodiscard]] std::string port_path(std::uint32_t port) const;
  /// "has no port 'x'", and the ones it has.
  [[nodiscard]] std::string no_such_port(std::uint32_t node, std::string_view name) const;

  [[nodiscard]] const Runner* runner(std::uint32_t node) const {
    return formalism == Formalism::classic ? nodes[node].type->classic : nodes[node].type->parallel;
  }
  [[nodiscard]] std::span<const Coupling> couplings_from(std::uint32_t port) const {
    return {couplings.data() + first_coupling[port], couplings.data() + first_coupling[port + 1]};
  }
  [[nodiscard]] bool traced() const { return !tracers.empty(); }
  [[nodiscard]] bool observed(std::uint32_t port) const {
    return traced() || observers.contains(port);
  }

  /// Adds to `list` what the host is to see of a transition: its trace, and then its records.
  void sight_transition(std::uint32_t rank, Transition transition, const void* state,
                        const Asides* asides, std::vector<Sighting>& list) const;
  [[nodiscard]] Sighting sight_value(std::uint32_t port, const void* value) const;
  /// Hands a committed sighting to the host's sinks.
  void report(Time time, const Sighting& sighting) const;
  // Two of its parts.
  void report_to_tracers(Time time, const Sighting& sighting) const;
  void report_to_observers(Time time, std::uint32_t port, const void* value) const;
};

std::string type_name(const std::type_info& type);

/// For the host, when a Parallel DEVS step has sent its outputs and not yet made its transitions.
[[noreturn]] void refuse_within_instant(const std::string& action, Time time);

/// Refuses what breaks the rules; ranks the atomics and groups the couplings.
void check_structure(Structure& structure);

/// The routes to the atomics of a checked structure. A delivery's target is still a port.
RouteTable flatten_deliveries(const Structure& structure);
/// The routes to its observed ports.
RouteTable flatten_observations(const Structure& structure);

/// Puts the atomics on LPs, and addresses the deliveries to those.
void group_atomics(Structure& structure);

}  // namespace tidewarp::devs::detail
