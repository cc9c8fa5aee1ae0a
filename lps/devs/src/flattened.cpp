#include "tidewarp/devs/flattened.hpp"

#include <cstdint>
#include <stdexcept>
#include <string>

#include "host_lp.hpp"
#include "layout.hpp"
#include "wiring.hpp"

namespace tidewarp::devs {
namespace detail {

/// What a simulation keeps of one model. No LP reads more than the wiring.
struct Installation {
  Wiring wiring;
  /// The count of committed events at which no step was last known to be under way.
  std::uint64_t settled_at = 0;
  bool hears_pauses = false;
  bool paused = false;
};

namespace {

/// While it lives, each transition asks the brake to end the run.
class Stepping {
 public:
  explicit Stepping(Wiring& wiring) : wiring_(wiring) {
    wiring_.stepping = wiring_.attentive = true;
  }
  Stepping(const Stepping&) = delete;
  Stepping& operator=(const Stepping&) = delete;
  ~Stepping() {
    wiring_.stepping = false;
    wiring_.attentive = wiring_.structure->traced();
  }

 private:
  Wiring& wiring_;
};

/// Null if the atomic has an LP of its own.
Simulator* in_cluster(Simulation& simulation, const Wiring& wiring, std::uint32_t node) {
  const Structure& structure = *wiring.structure;
  const std::uint32_t rank = structure.nodes[node].rank;
  const LpPlan& plan = structure.lps[structure.lp_of_rank[rank]];
  if (plan.size == 1) return nullptr;
  const LpId lp{wiring.first_lp + structure.lp_of_rank[rank]};
  const Members& members = structure.formalism == Formalism::classic
                               ? simulation[Address<ClassicCluster>(lp)].members()
                               : simulation[Address<ParallelCluster>(lp)].members();
  return &members.simulator(rank - plan.first_rank);
}

}  // namespace
}  // namespace detail

Flattened::Flattened(const Model& model, Simulation& simulation) : simulation_(&simulation) {
  model.check();
  const detail::Structure* structure = simulation.share(model.structure())->get();
  installed_ = simulation.share(std::make_unique<detail::Installation>())->get();
  installed_->wiring = {structure->deliveries.routes.data(),
                        structure->deliveries.links.data(),
                        structure->drops.data(),
                        structure->shortcuts.data(),
                        static_cast<std::uint32_t>(simulation.size()),
                        structure->traced(),
                        simulation.options().seed,
                        structure};
  installed_->settled_at = simulation.report().committed_events;
  detail::lay_out(simulation, installed_->wiring);
  detail::listen(simulation, &installed_->wiring);
}

bool Flattened::step() {
  simulation_->next_time();  // Starts the LPs, and refuses a call from within a run.
  if (!std::exchange(installed_->hears_pauses, true)) {
    simulation_->on_output<detail::Paused>([installed = installed_](const detail::Paused& paused) {
      if (paused.wiring == &installed->wiring) installed->paused = true;
    });
  }
  installed_->paused = false;
  const detail::Stepping stepping(installed_->wiring);
  simulation_->run();
  return installed_->paused;
}

/// An event from the host would start at generation 0, out of step with those under way.
bool Flattened::within_parallel_instant(Time time) {
  if (installed_->wiring.structure->formalism == Formalism::classic || time != simulation_->now())
    return false;
  const Report report = simulation_->report();
  if (report.stop_reason != StopReason::end_time && report.stop_reason != StopReason::drained &&
      report.committed_events != installed_->settled_at && simulation_->next_time() == time) {
    return true;
  }
  installed_->settled_at = report.committed_events;
  return false;
}

void Flattened::inject_value(const Port& port, Time time, const std::type_info& type,
                             detail::AnyValue value) {
  const detail::Wiring& wiring = installed_->wiring;
  const detail::Structure& structure = *wiring.structure;
  const std::uint32_t id = structure.host_port(port, type);
  if (within_parallel_instant(time))
    detail::refuse_within_instant("inject into " + structure.port_path(id), time);
  const bool classic = structure.formalism == Formalism::classic;
  const LpId host{wiring.first_lp + static_cast<std::uint32_t>(structure.lps.size())};
  simulation_->inject(Address<detail::HostLp>(host), time,
                      detail::HostValue{{&wiring, id, std::move(value)}},
                      classic ? detail::HostLp::classic_priority : Priority{});
}

void Flattened::change_state(Component atomic, const detail::Edit& edit) {
  const detail::Wiring& wiring = installed_->wiring;
  const std::uint32_t node = wiring.structure->node_of(atomic);
  simulation_->next_time();  // Starts the LPs.
  const Time now = simulation_->now();
  if (within_parallel_instant(now)) detail::refuse_within_instant("change " + atomic.path(), now);
  const LpId lp = find_lp(atomic);
  detail::Simulator* member = detail::in_cluster(*simulation_, wiring, node);
  if (member != nullptr ? member->change(now, edit)
                        : wiring.structure->runner(node)->change(*simulation_, lp, edit)) {
    simulation_->inject(
        detail::signals_of(wiring, static_cast<std::uint32_t>(lp) - wiring.first_lp), now,
        detail::Signal::rearm, best_priority);
  }
}

LpId Flattened::find_lp(Component atomic) const {
  const detail::Structure& structure = *installed_->wiring.structure;
  const std::uint32_t rank = structure.nodes[structure.node_of(atomic)].rank;
  return LpId{installed_->wiring.first_lp + structure.lp_of_rank[rank]};
}

const void* Flattened::state(Component atomic) const {
  const detail::Structure& structure = *installed_->wiring.structure;
  const std::uint32_t node = structure.node_of(atomic);
  const detail::Simulator* member = detail::in_cluster(*simulation_, installed_->wiring, node);
  return member != nullptr ? member->state()
                           : structure.runner(node)->lp_state(*simulation_, find_lp(atomic));
}

}  // namespace tidewarp::devs
