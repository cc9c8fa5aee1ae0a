// The rare paths of a flattened model's events: translations, observed ports and the trace.

#include "wiring.hpp"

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
    context.emit(WiredSighting{this, structure->sight_value(tap.target, seen)});
  });
}

std::uint32_t Wiring::rank_of(LpId lp, std::uint32_t member) const {
  return structure->lps[index(lp) - first_lp].first_rank + member;
}

Random Wiring::stream(std::uint32_t rank) const {
  return Random(seed, first_stream * (std::uint64_t{first_lp} + 1) + rank);
}

void Wiring::record(Context& context, Transition transition, const void* state,
                    std::uint32_t member) const {
  context.emit(sight(*this, rank_of(context.id(), member), transition, state));
}

WiredSighting sight(const Wiring& wiring, std::uint32_t rank, Transition transition,
                    const void* state) {
  const Structure& structure = *wiring.structure;
  return {&wiring, structure.sight_transition(structure.atomics[rank], transition, state)};
}

}  // namespace tidewarp::devs::detail
