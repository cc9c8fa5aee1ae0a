#pragma once

#include "flow.hpp"
#include "footprint.hpp"

namespace tidewarp::gpss::detail {

/// What decides whether a transaction that waits at a refusing TEST or GATE, or in a TRANSFER BOTH
/// or ALL, may go on.
Footprint condition_of(const Code& code, const Flow& flow, std::uint32_t index);

Grouping grouping_of(const Code& code, const Flow& flow, std::uint32_t index);

}  // namespace tidewarp::gpss::detail
