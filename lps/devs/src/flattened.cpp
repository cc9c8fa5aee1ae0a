#include "tidewarp/devs/flattened.hpp"

#include <algorithm>

#include "wiring.hpp"

namespace tidewarp::devs {
namespace detail {
namespace {

struct HostValue {
  std::uint32_t port;
  AnyValue value;
};

/// The host as one more sender, of the last rank.
struct HostLp {
  /// Classic: after every input on its way, and before every internal event.
  static constexpr Priority classic_priority{-1};

  /// Parallel: the value is shown in the generation in which the atomics' outputs are.
  struct Echo : HostValue {};

  const Wiring* wiring;

  void handle(Context& context, const HostValue& input) const {
    if (wiring->structure->formalism == Formalism::classic) {
      wiring->follow<Errand::both>(context, input.port, input.value.get());
    } else {
      wiring->follow<Errand::deliver>(context, input.port, input.value.get());
      context.send(context.self(*this), 0, Echo{input});
    }
  }

  void handle(Context& context, const Echo& echo) const {
    if (wiring->structure->table.watched[echo.port]) {
      wiring->follow<Errand::observe>(context, echo.port, echo.value.get());
    }
  }
};

template <class Test>
bool any_port(const Structure& structure, std::uint32_t node, Test test) {
  for (std::uint32_t port = structure.nodes[node].first_port; port != none;
       port = structure.ports[port].next) {
    if (test(port)) return true;
  }
  return false;
}

/// Neighbours in rank are tied the more closely the deeper the coupled model that holds both, and
/// most closely if they are its own atomics. So the partition cuts high in the hierarchy.
void place_along_hierarchy(const Structure& structure, Simulation& simulation,
                           std::uint32_t first_lp) {
  std::vector<std::uint32_t> depths(structure.nodes.size());
  std::uint32_t shallowest = 0;  // Of the nodes since the last atomic.
  std::uint32_t last_parent = none;
  for (const std::uint32_t id : structure.preorder) {
    const Node& node = structure.nodes[id];
    if (id != 0) depths[id] = depths[node.parent] + 1;
    shallowest = std::min(shallowest, depths[id]);
    if (node.type == nullptr) continue;
    Placement placement = node.placement;
    if (placement.bond == 0) placement.bond = 2 * shallowest + (node.parent == last_parent ? 1 : 0);
    simulation.place(LpId{first_lp + node.rank}, placement);
    shallowest = none;
    last_parent = node.parent;
  }
}

}  // namespace
}  // namespace detail

Flattened::Flattened(const Model& model, Simulation& simulation) : simulation_(&simulation) {
  model.check();
  const detail::Structure* structure = simulation.share(model.structure())->get();
  const auto first_lp = static_cast<std::uint32_t>(simulation.size());
  wiring_ =
      simulation.share(detail::Wiring{structure->table.routes.data(), structure->table.links.data(),
                                      first_lp, structure->traced(), structure});

  const auto is_input = [&](std::uint32_t port) { return structure->ports[port].type->is_input; };
  for (const std::uint32_t id : structure->atomics) {
    const detail::Node& node = structure->nodes[id];
    const bool watched = detail::any_port(*structure, id, [&](std::uint32_t port) {
      return !is_input(port) && structure->table.watched[port];
    });
    structure->runner(id)->add_lp(simulation, node.initial.get(),
                                  {wiring_, node.first_port, watched});
  }
  if (!structure->atomics.empty()) {
    simulation.name({LpId{first_lp}, structure->atomics.size()}, [structure](std::size_t rank) {
      return structure->path(structure->atomics[rank]);
    });
  }
  detail::place_along_hierarchy(*structure, simulation, first_lp);

  if (detail::any_port(*structure, 0, is_input)) {
    const auto host = simulation.add(detail::HostLp{wiring_});
    simulation.name(host, structure->nodes[0].name);
    simulation.place(host, {.weight = 0, .bond = Placement::unbreakable});
  }
  if (structure->traced() || !structure->observers.empty()) {
    simulation.on_output<detail::WiredSighting>(
        [wiring = wiring_](Time time, LpId /*lp*/, const detail::WiredSighting& seen) {
          if (seen.wiring == wiring) wiring->structure->report(time, seen.sighting);
        });
  }
}

void Flattened::inject_value(const Port& port, Time time, const std::type_info& type,
                             detail::AnyValue value) {
  const detail::Structure& structure = *wiring_->structure;
  const std::uint32_t id = structure.host_port(port, type);
  const bool classic = structure.formalism == Formalism::classic;
  if (!classic && time == simulation_->now()) {
    // The value would start at generation 0, out of step with the events that are under way.
    const StopReason reason = simulation_->report().stop_reason;
    if (reason != StopReason::end_time && reason != StopReason::drained &&
        simulation_->report().committed_events > 0 && simulation_->next_time() == time) {
      throw std::logic_error("cannot inject into " + structure.port_path(id) +
                             " at t=" + detail::number_text(time) +
                             ": the run broke off within that instant; let it finish first");
    }
  }
  const LpId host{wiring_->first_lp + static_cast<std::uint32_t>(structure.atomics.size())};
  simulation_->inject(Address<detail::HostLp>(host), time, detail::HostValue{id, std::move(value)},
                      classic ? detail::HostLp::classic_priority : Priority{});
}

LpId Flattened::find_lp(Component atomic) const {
  const detail::Structure& structure = *wiring_->structure;
  return LpId{wiring_->first_lp + structure.nodes[structure.node_of(atomic)].rank};
}

const void* Flattened::state(Component atomic) const {
  const detail::Structure& structure = *wiring_->structure;
  return structure.runner(structure.node_of(atomic))->lp_state(*simulation_, find_lp(atomic));
}

}  // namespace tidewarp::devs
