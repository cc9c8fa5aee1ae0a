#pragma once

#include <cstdint>
#include <vector>

#include "structure.hpp"

namespace tidewarp::devs::detail {

/// What a flattened model emits. A simulation may hold several models, so it says whose it is.
struct WiredSighting {
  const Wiring* wiring;
  Sighting sighting;
};

/// `Wiring::conclude` in two parts. This one adds to `held` what the host is to see.
bool conclude_unseen(Context& context, const Wiring& wiring, Transition transition,
                     const void* state, const Asides* asides, std::uint32_t member,
                     std::vector<Sighting>& held);
/// Emits `held`, and empties it.
void show(Context& context, const Wiring& wiring, std::vector<Sighting>& held);

}  // namespace tidewarp::devs::detail
