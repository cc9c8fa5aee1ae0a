// The rules of a DEVS model that can be checked before it is flattened.

#include <algorithm>
#include <numeric>
#include <ranges>
#include <unordered_set>
#include <utility>

#include "structure.hpp"

namespace tidewarp::devs::detail {
namespace {

/// Follows each chain of parents once, so that paths are finite from here on.
void refuse_containment_cycles(const Structure& structure) {
  std::vector<std::uint32_t> reached_from(structure.nodes.size(), none);
  for (std::uint32_t start = 0; start < structure.nodes.size(); ++start) {
    std::uint32_t node = start;
    for (; node != none && reached_from[node] == none; node = structure.nodes[node].parent) {
      reached_from[node] = start;
    }
    if (node == none || reached_from[node] != start) continue;
    std::string cycle = structure.nodes[node].name;
    std::uint32_t outer = node;
    do {
      outer = structure.nodes[outer].parent;
      cycle.append(" in ").append(structure.nodes[outer].name);
    } while (outer != node);
    throw ModelError(structure.nodes[node].name + " is in a cycle of containment: " + cycle);
  }
}

void refuse_recorded_fault(const Structure& structure) {
  if (!structure.first_fault) return;
  const Structure::Fault& fault = *structure.first_fault;
  throw ModelError(structure.path(fault.node) + " " + fault.text +
                   (fault.other == none ? "" : structure.path(fault.other)));
}

void check_component(const Structure& structure, std::uint32_t id) {
  const Node& node = structure.nodes[id];
  if (id != 0 && node.parent == none) {
    throw ModelError(node.name + " was made but never added to a coupled model of " +
                     structure.nodes[0].name);
  }
  if (node.type != nullptr && structure.runner(id) == nullptr) {
    throw ModelError(structure.path(id) +
                     (structure.formalism == Formalism::classic
                          ? " is not written for Classic DEVS: it needs external(Step&, Port, "
                            "const Port::Value&) for each input port"
                          : " is not written for Parallel DEVS: it needs external(Step&, const "
                            "Bag<Ports>&)"));
  }
  if (node.children.size() < 2) return;
  std::unordered_set<std::string_view> names(node.children.size());
  for (const std::uint32_t child : node.children) {
    if (!names.insert(structure.nodes[child].name).second) {
      throw ModelError(structure.path(child) + " is there twice: two components have that name");
    }
  }
}

void apply_select_orders(Structure& structure) {
  std::vector<bool> listed(structure.nodes.size());
  for (std::uint32_t id = 0; id < structure.nodes.size(); ++id) {
    const auto found = structure.select_orders.find(id);
    if (found == structure.select_orders.end()) continue;
    const auto refuse = [&](const char* before, std::uint32_t child, const char* after) {
      throw ModelError("the SELECT order of " + structure.path(id) + before +
                       structure.path(child) + after);
    };
    for (const std::uint32_t child : found->second) {
      if (structure.nodes[child].parent != id) {
        refuse(" names ", child, ", which is not one of its components");
      }
      if (listed[child]) refuse(" names ", child, " twice");
      listed[child] = true;
    }
    for (const std::uint32_t child : structure.nodes[id].children) {
      if (!listed[child]) refuse(" leaves out ", child, "");
    }
    structure.nodes[id].children = std::move(found->second);
  }
}

void rank_atomics(Structure& structure) {
  std::vector<std::uint32_t> stack{0};
  while (!stack.empty()) {
    const std::uint32_t id = stack.back();
    stack.pop_back();
    structure.preorder.push_back(id);
    Node& node = structure.nodes[id];
    if (node.type != nullptr) {
      node.rank = static_cast<std::uint32_t>(structure.atomics.size());
      structure.atomics.push_back(id);
    }
    stack.insert(stack.end(), node.children.rbegin(), node.children.rend());
  }
}

[[noreturn]] void refuse_coupling(const Structure& structure, const Coupling& coupling,
                                  const std::string& reason) {
  throw ModelError(structure.path(coupling.owner) + " cannot couple " +
                   structure.port_path(coupling.from) + " to " + structure.port_path(coupling.to) +
                   ": " + reason);
}

void check_coupling(const Structure& structure, const Coupling& coupling) {
  const auto refuse = [&](const std::string& why) { refuse_coupling(structure, coupling, why); };
  const PortEntry& from = structure.ports[coupling.from];
  const PortEntry& to = structure.ports[coupling.to];
  for (const std::uint32_t node : {from.node, to.node}) {
    if (node != coupling.owner && structure.nodes[node].parent != coupling.owner) {
      refuse(structure.path(node) + " is not one of its components");
    }
  }
  const bool from_own = from.node == coupling.owner;
  const bool to_own = to.node == coupling.owner;
  if (from.type->is_input != from_own) {
    refuse(
        "wrong direction; a coupling starts at the coupled model's input or a component's output");
  }
  if (to.type->is_input == to_own) {
    refuse("wrong direction; a coupling ends at a component's input or the coupled model's output");
  }
  if (from_own && to_own) refuse("an input may not lead straight to an output");

  const std::type_info& sent = *from.type->value->info;
  const std::type_info& taken = *to.type->value->info;
  const Translator* translator =
      coupling.translator == none ? nullptr : &structure.translators[coupling.translator];
  if (translator == nullptr ? sent == taken
                            : *translator->from == sent && *translator->to == taken) {
    return;
  }
  refuse("wrong type; the first carries " + type_name(sent) + " and the second " +
         type_name(taken) +
         (translator == nullptr ? ""
                                : ", but the translation is from " + type_name(*translator->from) +
                                      " to " + type_name(*translator->to)));
}

/// A stable counting sort: the couplings of a port keep the order in which they were made.
void group_couplings(Structure& structure) {
  std::vector<std::uint32_t> ends(structure.ports.size() + 1);
  for (const Coupling& coupling : structure.couplings) ++ends[coupling.from];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Coupling> grouped(structure.couplings.size());
  for (const Coupling& each : std::views::reverse(structure.couplings)) {
    grouped[--ends[each.from]] = each;
  }
  structure.couplings = std::move(grouped);
  structure.first_coupling = std::move(ends);
}

void refuse_repeated_couplings(const Structure& structure) {
  std::vector<std::uint32_t> last_source(structure.ports.size(), none);
  for (const Coupling& coupling : structure.couplings) {
    if (coupling.translator != none) continue;
    if (std::exchange(last_source[coupling.to], coupling.from) == coupling.from) {
      refuse_coupling(structure, coupling, "they are coupled already");
    }
  }
}

}  // namespace

void check_structure(Structure& structure) {
  refuse_containment_cycles(structure);
  refuse_recorded_fault(structure);
  for (std::uint32_t id = 0; id < structure.nodes.size(); ++id) check_component(structure, id);
  apply_select_orders(structure);
  rank_atomics(structure);
  for (const Coupling& coupling : structure.couplings) check_coupling(structure, coupling);
  group_couplings(structure);
  refuse_repeated_couplings(structure);
}

}  // namespace tidewarp::devs::detail
