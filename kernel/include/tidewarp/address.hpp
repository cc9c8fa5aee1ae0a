#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <type_traits>

#include "tidewarp/detail/erasure.hpp"
#include "tidewarp/types.hpp"

namespace tidewarp {

class Simulation;

namespace detail {
[[noreturn]] void refuse_index(std::size_t position, std::size_t size);
}

/// Names an LP of type `T`. A default address names none, and sending to it is an error.
template <class T>
class Address {
 public:
  constexpr Address() = default;
  /// For a model that keeps bare ids. If that LP is not a `T`, a message to it is a run error.
  constexpr explicit Address(LpId id) : id_(id) {}
  /// An LP is also one of each of its public bases.
  template <class Derived>
    requires std::is_convertible_v<Derived*, T*>
  constexpr Address(Address<Derived> derived) : id_(derived.id()) {}

  [[nodiscard]] constexpr LpId id() const { return id_; }
  constexpr explicit operator bool() const { return id_ != no_lp; }
  constexpr auto operator<=>(const Address&) const = default;

 private:
  LpId id_ = no_lp;
};

/// Names an LP of any type that handles `Message`. It is made from that LP's address.
template <class Message>
class Recipient {
 public:
  constexpr Recipient() = default;
  template <class T>
  constexpr Recipient(Address<T> address)
      : handler_(&detail::handler<T, Message>), id_(address.id()) {}

  [[nodiscard]] constexpr LpId id() const { return id_; }
  constexpr explicit operator bool() const { return id_ != no_lp; }
  constexpr bool operator==(const Recipient& other) const { return id_ == other.id_; }

 private:
  friend class Context;
  friend class Simulation;
  friend struct detail::KnownForm<Recipient>;

  const detail::Handler* handler_ = nullptr;
  LpId id_ = no_lp;
};

/// LPs of type `T` that were added together, and so have consecutive ids. Eight bytes.
template <class T>
class Group {
 public:
  class Iterator {
   public:
    using value_type = Address<T>;
    using difference_type = std::ptrdiff_t;

    constexpr Iterator() = default;
    constexpr Address<T> operator*() const { return Address<T>(LpId{id_}); }
    constexpr Iterator& operator++() {
      ++id_;
      return *this;
    }
    constexpr Iterator operator++(int) { return Iterator(id_++); }
    constexpr bool operator==(const Iterator&) const = default;

   private:
    friend class Group;
    constexpr explicit Iterator(std::uint32_t id) : id_(id) {}

    std::uint32_t id_ = 0;
  };

  constexpr Group() = default;

  [[nodiscard]] constexpr std::size_t size() const { return size_; }
  [[nodiscard]] constexpr Iterator begin() const { return Iterator(first_); }
  [[nodiscard]] constexpr Iterator end() const { return Iterator(first_ + size_); }

  /// Throws `std::out_of_range` past the end.
  constexpr Address<T> operator[](std::size_t position) const {
    if (position >= size_) detail::refuse_index(position, size_);
    return Address<T>(LpId{first_ + static_cast<std::uint32_t>(position)});
  }

  /// The position of a member. Throws `std::out_of_range` for another LP.
  [[nodiscard]] constexpr std::size_t position(LpId id) const {
    const std::uint32_t offset = static_cast<std::uint32_t>(id) - first_;
    if (offset >= size_) detail::refuse_index(offset, size_);
    return offset;
  }

  constexpr bool operator==(const Group&) const = default;

 private:
  friend class Simulation;
  constexpr Group(std::size_t first, std::size_t size)
      : first_(static_cast<std::uint32_t>(first)), size_(static_cast<std::uint32_t>(size)) {}

  std::uint32_t first_ = 0;
  std::uint32_t size_ = 0;
};

/// Consecutive LPs of any types. An id, an address and a group each convert to one.
struct LpRange {
  constexpr LpRange(LpId from, std::size_t count = 1) : first(from), size(count) {}
  template <class T>
  constexpr LpRange(Address<T> address) : LpRange(address.id()) {}
  template <class T>
  constexpr LpRange(Group<T> group) : LpRange((*group.begin()).id(), group.size()) {}

  LpId first;
  std::size_t size;
};

}  // namespace tidewarp
