#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace tidewarp::devs::detail {

/// A value and where in an LP it goes: to a run of drops, or to an element of a port array.
template <class T>
struct Parcel {
  static Parcel wrap(const T& given, std::uint32_t first) { return {given, first}; }
  [[nodiscard]] const T& open() const { return value; }

  T value;
  std::uint32_t drop;
};

/// As bytes, where the value's alignment alone would push the parcel out of its event.
template <class T>
  requires(std::is_trivially_copyable_v<T> && sizeof(T) == 16 && alignof(T) > 4)
struct Parcel<T> {
  using Bytes = std::array<std::byte, sizeof(T)>;

  static Parcel wrap(const T& given, std::uint32_t first) {
    return {std::bit_cast<Bytes>(given), first};
  }
  [[nodiscard]] T open() const { return std::bit_cast<T>(bytes); }

  Bytes bytes;
  std::uint32_t drop;
};

}  // namespace tidewarp::devs::detail
