#pragma once

#include "structure.hpp"

namespace tidewarp::devs::detail {

/// What a flattened model emits. A simulation may hold several models, so it says whose it is.
struct WiredSighting {
  const Wiring* wiring;
  Sighting sighting;
};

WiredSighting sight(const Wiring& wiring, std::uint32_t rank, Transition transition,
                    const void* state);

}  // namespace tidewarp::devs::detail
