#include "layout.hpp"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "host_lp.hpp"

namespace tidewarp::devs::detail {
namespace {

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

void lay_out(Simulation& simulation, Wiring& wiring) {
  const Structure* structure = wiring.structure;
  std::vector<const Members*> clusters;
  for (const LpPlan& plan : structure->lps) {
    const LpId lp{static_cast<std::uint32_t>(simulation.size())};
    clusters.push_back(add_lp(simulation, wiring, plan));
    simulation.place(lp, plan.placement);
  }
  if (!clusters.empty()) {
    wiring.brake = signals_of(wiring, 0);
    simulation.name({LpId{wiring.first_lp}, structure->lps.size()},
                    [structure, members = std::move(clusters)](std::size_t lp) {
                      return lp_name(*structure, structure->lps[lp], members[lp]);
                    });
  }

  const auto is_input = [&](std::uint32_t port) { return structure->ports[port].type->is_input; };
  if (any_port(*structure, 0, is_input)) {
    const auto host = simulation.add(HostLp{&wiring});
    if (structure->lps.empty()) wiring.brake = Recipient<Signal>(host);
    simulation.name(host, structure->nodes[0].name);
    simulation.place(host, {.weight = 0, .bond = Placement::unbreakable});
  }
}

Recipient<Signal> signals_of(const Wiring& wiring, std::uint32_t lp) {
  const Structure& structure = *wiring.structure;
  const LpPlan& plan = structure.lps[lp];
  const LpId id{wiring.first_lp + lp};
  if (plan.size == 1) return structure.runner(structure.atomics[plan.first_rank])->signals(id);
  return structure.formalism == Formalism::classic
             ? Recipient<Signal>(Address<ClassicCluster>(id))
             : Recipient<Signal>(Address<ParallelCluster>(id));
}

}  // namespace tidewarp::devs::detail
