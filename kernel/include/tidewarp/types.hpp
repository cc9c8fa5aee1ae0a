#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

namespace tidewarp {

/// Simulated time. A run starts at 0.
using Time = double;

/// Later than every event. A message sent with this delay is dropped.
inline constexpr Time never = std::numeric_limits<Time>::infinity();

/// LPs are numbered from 0 in the order they were added.
enum class LpId : std::uint32_t {};

/// The id in an address that was never set, and the sender of an event that the host injected.
inline constexpr LpId no_lp{std::numeric_limits<std::uint32_t>::max()};

constexpr std::size_t index(LpId id) { return static_cast<std::size_t>(id); }

/// Among the events pending at one time, the smallest priority runs first. Write `Priority{3}`;
/// the default is 0.
enum class Priority : std::int32_t {};

inline constexpr Priority best_priority{std::numeric_limits<std::int32_t>::min()};
inline constexpr Priority worst_priority{std::numeric_limits<std::int32_t>::max()};

inline constexpr std::size_t max_lps = std::size_t{1} << 30U;
inline constexpr unsigned max_threads = 1024;

}  // namespace tidewarp
