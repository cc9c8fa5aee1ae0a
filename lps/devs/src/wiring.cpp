// The rare paths of a flattened model's events: translations, observed ports and the trace.

#include "wiring.hpp"

namespace tidewarp::devs::detail {

void Wiring::detour(Context& context, const Link& first, const void* value, Errand errand) const {
  struct Leg {
    const Link* next;
    const Link* end;
    const void* value;
    AnyValue owner;
  };
  std::vector<Leg> outer;
  Leg leg{&first, &first + 1, value, nullptr};
  while (leg.next != leg.end || !outer.empty()) {
    if (leg.next == leg.end) {
      leg = std::move(outer.back());
      outer.pop_back();
      continue;
    }
    const Link& link = *leg.next++;
    if (link.send != nullptr) {
      if (errand != Errand::observe) link.send(context, LpId{first_lp + link.target}, leg.value);
    } else if (link.how == Link::tap) {
      if (errand != Errand::deliver) {
        context.emit(WiredSighting{this, structure->sight_value(link.target, leg.value)});
      }
    } else {
      if (leg.next != leg.end) outer.push_back(leg);
      if (link.how != Link::unchanged) {
        leg.owner = structure->translators[link.how].apply(leg.value);
        leg.value = leg.owner.get();
      }
      leg.next = links + routes[link.target].begin;
      leg.end = links + routes[link.target].end;
    }
  }
}

void Wiring::record(Context& context, Transition transition, const void* state) const {
  const std::uint32_t node = structure->atomics[index(context.id()) - first_lp];
  context.emit(WiredSighting{this, structure->sight_transition(node, transition, state)});
}

}  // namespace tidewarp::devs::detail
