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
    wiring->deliver(context, input.port, input.value.get());
    if (wiring->structure->formalism == Formalism::classic) {
      wiring->observe(context, input.port, input.value.get());
    } else {
      context.send(context.self(*this), 0, Echo{input});
    }
  }

  void handle(Context& context, const Echo& echo) const {
    wiring->observe(context, echo.port, echo.value.get());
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

bool is_watched(const Structure& structure, std::uint32_t node) {
  return any_port(structure, node, [&](std::uint32_t port) {
    return !structure.ports[port].type->is_input && !structure.observations.from(port).empty();
  });
}

Members::Recruit recruit(const Wiring& wiring, std::uint32_t rank) {
  const Structure& structure = *wiring.structure;
  const std::uint32_t id = structure.atomics[rank];
  const auto sends = [&](bool inside) {
    return any_port(structure, id, [&](std::uint32_t port) {
      return std::ranges::any_of(structure.deliveries.from(port), [&](const Link& link) {
        return link.send == nullptr || (link.target == structure.lp_of_rank[rank]) == inside;
      });
    });
  };
  return {
      {.first_port = structure.nodes[id].first_port,
       .first_shortcut = structure.first_shortcut[rank],
       .interruptible = std::ranges::any_of(structure.nodes[id].type->ports, &PortType::is_input),
       .watched = is_watched(structure, id),
       .sends_inside = sends(true),
       .sends_outside = sends(false)},
      &structure.runner(id)->simulator,
      structure.nodes[id].initial.get(),
      wiring.stream(rank)};
}

/// Returns its members, if it is a cluster.
const Members* add_lp(Simulation& simulation, const Wiring& wiring, const LpPlan& plan) {
  const Structure& structure = *wiring.structure;
  if (plan.size == 1) {
    const std::uint32_t id = structure.atomics[plan.first_rank];
    const Node& node = structure.nodes[id];
    structure.runner(id)->add_lp(simulation, node.initial.get(),
                                 {&wiring, node.first_port, is_watched(structure, id)});
    return nullptr;
  }
  std::vector<Members::Recruit> recruits;
  recruits.reserve(plan.size);
  for (std::uint32_t i = 0; i < plan.size; ++i) {
    recruits.push_back(recruit(wiring, plan.first_rank + i));
  }
  return structure.formalism == Formalism::classic
             ? &simulation[simulation.add(ClassicCluster(wiring, Members(recruits)))].members()
             : &simulation[simulation.add(ParallelCluster(wiring, Members(recruits)))].members();
}

/// A cluster goes by the member that has thrown, if one has, so that an error names the component.
std::string lp_name(const Structure& structure, const LpPlan& plan, const Members* members) {
  const auto path = [&](std::uint32_t member) {
    return structure.path(structure.atomics[plan.first_rank + member]);
  };
  const std::uint32_t culprit = members == nullptr ? 0 : members->culprit();
  return culprit < plan.size ? path(culprit) : path(0) + " to " + path(plan.size - 1);
}

}  // namespace
}  // namespace detail

Flattened::Flattened(const Model& model, Simulation& simulation) : simulation_(&simulation) {
  model.check();
  const detail::Structure* structure = simulation.share(model.structure())->get();
  const auto first_lp = static_cast<std::uint32_t>(simulation.size());
  wiring_ = simulation.share(
      detail::Wiring{structure->deliveries.routes.data(), structure->deliveries.links.data(),
                     structure->drops.data(), structure->shortcuts.data(), first_lp,
                     structure->traced(), simulation.options().seed, structure});

  std::vector<const detail::Members*> clusters;
  for (const detail::LpPlan& plan : structure->lps) {
    const LpId lp{static_cast<std::uint32_t>(simulation.size())};
    clusters.push_back(detail::add_lp(simulation, *wiring_, plan));
    simulation.place(lp, plan.placement);
  }
  if (!clusters.empty()) {
    simulation.name({LpId{first_lp}, structure->lps.size()},
                    [structure, members = std::move(clusters)](std::size_t lp) {
                      return detail::lp_name(*structure, structure->lps[lp], members[lp]);
                    });
  }

  const auto is_input = [&](std::uint32_t port) { return structure->ports[port].type->is_input; };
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
  const LpId host{wiring_->first_lp + static_cast<std::uint32_t>(structure.lps.size())};
  simulation_->inject(Address<detail::HostLp>(host), time, detail::HostValue{id, std::move(value)},
                      classic ? detail::HostLp::classic_priority : Priority{});
}

LpId Flattened::find_lp(Component atomic) const {
  const detail::Structure& structure = *wiring_->structure;
  const std::uint32_t rank = structure.nodes[structure.node_of(atomic)].rank;
  return LpId{wiring_->first_lp + structure.lp_of_rank[rank]};
}

const void* Flattened::state(Component atomic) const {
  const detail::Structure& structure = *wiring_->structure;
  const std::uint32_t node = structure.node_of(atomic);
  const LpId lp = find_lp(atomic);
  const detail::LpPlan& plan = structure.lps[index(lp) - wiring_->first_lp];
  if (plan.size == 1) return structure.runner(node)->lp_state(*simulation_, lp);
  const detail::Members& members =
      structure.formalism == Formalism::classic
          ? (*simulation_)[Address<detail::ClassicCluster>(lp)].members()
          : (*simulation_)[Address<detail::ParallelCluster>(lp)].members();
  return members.simulator(structure.nodes[node].rank - plan.first_rank).state();
}

}  // namespace tidewarp::devs
