#pragma once

#include <cstddef>
#include <cstdint>

#include "tidewarp/types.hpp"

namespace tidewarp::detail {

/// (priority, generation, sender, send count) in 32 + 24 + 32 + 40 bits, compared as one number.
struct Key {
  static constexpr std::uint32_t max_generation = (1U << 24U) - 1;
  static constexpr std::uint64_t max_count = (std::uint64_t{1} << 40U) - 1;

  std::uint64_t high;
  std::uint64_t low;

  static constexpr Key make(Priority priority, std::uint32_t generation, LpId sender,
                            std::uint64_t count) {
    const std::uint64_t rank = static_cast<std::uint32_t>(priority) ^ 0x80000000U;
    const auto from = static_cast<std::uint64_t>(sender);
    return {rank << 32U | std::uint64_t{generation} << 8U | from >> 24U, from << 40U | count};
  }
  [[nodiscard]] constexpr std::uint32_t generation() const {
    return static_cast<std::uint32_t>(high) >> 8U;
  }
  [[nodiscard]] constexpr LpId sender() const {
    return LpId{static_cast<std::uint32_t>(high << 24U | low >> 40U)};
  }
  [[nodiscard]] constexpr std::uint64_t count() const { return low & max_count; }

  constexpr bool operator==(const Key&) const = default;
  constexpr bool operator<(const Key& other) const {
    __extension__ using Wide = unsigned __int128;
    return (Wide{high} << 64U | low) < (Wide{other.high} << 64U | other.low);
  }
};

struct PathNode;
struct Handler;

/// The time-and-priority-stamp. Its causal path is the keys of `prefix`, then `key`.
struct Stamp {
  Time time;
  Key key;
  PathNode* prefix;
};

inline constexpr std::size_t inline_payload_size = 20;

/// One cache line. `payload` holds a small trivial message, or else a pointer that owns the
/// message.
struct alignas(64) Event {
  Stamp stamp;
  const Handler* handler;  // Null in an anti-message.
  alignas(8) std::byte payload[inline_payload_size];
  LpId target;
};

static_assert(sizeof(Event) == 64);

}  // namespace tidewarp::detail
