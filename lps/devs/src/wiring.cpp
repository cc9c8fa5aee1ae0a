// The rare paths of a flattened model's events: translations, observed ports, the trace and asides.

#include "wiring.hpp"

#include <utility>

#include "tidewarp/detail/backstage.hpp"

namespace tidewarp::devs::detail {
namespace {

/// Visits the deliveries and taps of `start`, and of the routes that it jumps to, depth first.
void walk_links(const Structure& structure, const RouteTable& table, std::span<const Link> start,
                const void* value, const LinkVisitor& visit) {
  struct Leg {
    std::span<const Link> rest;
    const void* value;
    AnyValue owner;
  };
  std::vector<Leg> outer;
  Leg leg{start, value, nullptr};
  while (!leg.rest.empty() || !outer.empty()) {
    if (leg.rest.empty()) {
      leg = std::move(outer.back());
      outer.pop_back();
      continue;
    }
    const Link& link = leg.rest.front();
    leg.rest = leg.rest.subspan(1);
    if (link.send != nullptr || link.how == Link::tap) {
      visit(link, leg.value);
      continue;
    }
    if (!leg.rest.empty()) outer.push_back(leg);
    if (link.how != Link::unchanged) {
      leg.owner = structure.translators[link.how].apply(leg.value);
      leg.value = leg.owner.get();
    }
    leg.rest = table.from(link.target);
  }
}

}  // namespace

void Wiring::detour(const Link& jump, const void* value, const LinkVisitor& visit) const {
  walk_links(*structure, structure->deliveries, {&jump, 1}, value, visit);
}

void Wiring::observe(Context& context, std::uint32_t port, const void* value) const {
  const RouteTable& table = structure->observations;
  walk_links(*structure, table, table.from(port), value, [&](const Link& tap, const void* seen) {
    const Sighting sighting = structure->sight_value(tap.target, seen);
    if (structure->traced()) context.emit(WiredSighting{this, sighting});
    if (structure->observers.contains(tap.target))
      context.emit(WiredValue{this, tap.target, sighting.value});
  });
}

std::uint32_t Wiring::rank_of(LpId lp, std::uint32_t member) const {
  return structure->lps[index(lp) - first_lp].first_rank + member;
}

Random Wiring::stream(std::uint32_t rank) const {
  return Random(seed, first_stream * (std::uint64_t{first_lp} + 1) + rank);
}

Time Wiring::initial_elapsed(std::uint32_t rank) const {
  return structure->nodes[structure->atomics[rank]].initial_elapsed;
}

bool Wiring::conclude(Context& context, Transition transition, const void* state, AsideSlot asides,
                      std::uint32_t member) const {
  std::vector<Sighting> held;
  const bool ends = conclude_unseen(context, *this, transition, state, asides.get(), member, held);
  show(context, *this, held);
  return ends;
}

bool conclude_unseen(Context& context, const Wiring& wiring, Transition transition,
                     const void* state, const Asides* asides, std::uint32_t member,
                     std::vector<Sighting>& held) {
  wiring.structure->sight_transition(wiring.rank_of(context.id(), member), transition, state,
                                     asides, held);
  if (asides != nullptr && asides->lost_advance > 0)
    tidewarp::detail::note_lost_delay(context, asides->lost_advance);
  const bool stop = asides != nullptr && asides->stop;
  if (transition.kind == Record::Kind::initial) {
    if (stop) context.stop();
    return stop;
  }
  if (!stop && !wiring.stepping) return false;
  Brake::request(context, wiring, stop ? Signal::stop : Signal::pause);
  return true;
}

void show(Context& context, const Wiring& wiring, std::vector<Sighting>& held) {
  for (Sighting& sighting : held) {
    if (sighting.record == nullptr) {
      context.emit(WiredSighting{&wiring, std::move(sighting)});
      continue;
    }
    sighting.record->emit(context, sighting.value.get());
    const auto& sinks = wiring.structure->record_sinks;
    for (std::uint32_t sink = 0; sink < sinks.size(); ++sink) {
      if (*sinks[sink].type == *sighting.record->info)
        context.emit(WiredRecord{&wiring, sink, sighting.value});
    }
  }
  held.clear();
}

void transfer_value(tidewarp::detail::Archive& archive, const Wiring* wiring, std::uint32_t port,
                    AnyValue& value) {
  if (wiring == nullptr || port >= wiring->structure->ports.size()) archive.reject("a port");
  archive.boxed(*wiring->structure->ports[port].type->value->box, value);
}

void listen(Simulation& simulation, const Wiring* wiring) {
  const Structure* structure = wiring->structure;
  if (!structure->observers.empty()) {
    simulation.on_output<WiredValue>([=](Time time, LpId /*lp*/, const WiredValue& seen) {
      if (seen.wiring == wiring) structure->report_to_observers(time, seen.port, seen.value.get());
    });
  }
  if (!structure->record_sinks.empty()) {
    simulation.on_output<WiredRecord>([=](Time time, LpId /*lp*/, const WiredRecord& seen) {
      if (seen.wiring == wiring) structure->record_sinks[seen.sink].call(time, seen.value.get());
    });
  }
  if (!structure->traced()) return;
  const tidewarp::detail::TraceScope for_people(simulation);
  simulation.on_output<WiredSighting>([=](Time time, LpId /*lp*/, const WiredSighting& seen) {
    if (seen.wiring == wiring) structure->report_to_tracers(time, seen.sighting);
  });
}

}  // namespace tidewarp::devs::detail
