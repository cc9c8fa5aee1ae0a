#pragma once

#include "team/team.hpp"

namespace tidewarp::detail {

/// Gives each worker of a new roster memory of its own: its seat, its pending events and what its
/// LPs' states own. At a clean cut, with no crew holding an event.
///
/// Memory is used again and again by the thread that frees it. So after LPs have changed workers,
/// two cores would keep writing to the same or to neighbouring lines, which can cost more than the
/// events. That matters only while a model fits in the caches, and then it is cheap to copy. On a
/// machine with several NUMA nodes a model of any size is copied, and its LPs' pages are moved.
///
/// Unless `all_states`, only those of LPs that have changed workers are copied.
void move_in(Team& team, const Roster& roster, bool all_states);

}  // namespace tidewarp::detail
