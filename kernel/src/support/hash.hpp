#pragma once

#include <cstdint>

namespace tidewarp::detail {

inline constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15U;

/// A one-to-one mix of all 64 bits: the finaliser of SplitMix64.
constexpr std::uint64_t scramble(std::uint64_t x) {
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
  return x ^ (x >> 31U);
}

}  // namespace tidewarp::detail
