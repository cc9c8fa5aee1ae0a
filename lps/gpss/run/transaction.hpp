#pragma once

#include <algorithm>
#include <cmath>
#include <compare>
#include <cstdint>
#include <vector>

#include "../compile/expression.hpp"
#include "tidewarp/types.hpp"

namespace tidewarp::gpss::detail {

/// Where transactions are kept while they are not moving.
enum class Line : std::uint8_t {
  ready,        // the part of the current chain that can move
  facility,     // for SEIZE, and for PREEMPT by priority
  pending,      // for a PREEMPT that met another
  interrupted,  // stand-ins for a facility's preempted owners
  storage,      // grouped by the units wanted
  condition,    // by block, grouped as its Grouping says
  assembly,     // by block, grouped by family
  chain,        // a user chain, with its sort key for a group
  parked,       // in an ADVANCE that may be interrupted, with its own number for a group
  nowhere,
  // These hold no transactions, and only name tallies.
  relatives,  // by family: how many it has
  member,     // by group and transaction: when it joined
  number,     // the same for a group of numbers
  group_size,
  stream,  // by data stream, with a field of its state for a group
  // These name the texts in a TextStore.
  kept_text,    // by handle
  stream_name,  // by data stream
  stream_line,  // by data stream and place
  closed_file,  // by the handle of its path
};

/// A group within the line of one entity or block.
struct Spot {
  Line line = Line::nowhere;
  std::uint32_t index = 0;
  double group = 0;

  bool operator==(const Spot&) const = default;
  auto operator<=>(const Spot&) const = default;
};

/// A position within a group. The first is the smallest.
struct Turn {
  std::int32_t rank = 0;
  Time since = 0;
  std::int64_t order = 0;

  bool operator==(const Turn&) const = default;
  auto operator<=>(const Turn&) const = default;
};

/// One ordered map under this key holds all of an LP's lines. No part of a key is ever NaN.
struct Place {
  Spot spot;
  Turn turn;

  bool operator==(const Place&) const = default;
  auto operator<=>(const Place&) const = default;
};

inline std::int32_t priority_of(double value) {
  // Twice the largest must fit the kernel's priority.
  if (std::abs(value) > 1e9)
    throw Failure("the priority " + show(value) + " is not within 1e9 of 0");
  return static_cast<std::int32_t>(value);
}

struct Transaction {
  /// A parameter under its number, or the time of joining a queue under `queue_key`.
  struct Note {
    std::uint32_t key = 0;
    double value = 0;
    bool operator==(const Note&) const = default;
  };
  static constexpr std::uint32_t queue_key(std::uint32_t queue) { return queue | 1U << 31; }
  /// The key of a note that is there if it has had to wait, for TRANSFER SIM.
  static constexpr std::uint32_t delayed_key = none;

  std::uint64_t id = 0;
  std::uint64_t family = 0;
  Time mark = 0;
  /// When it came onto the current chain, and its order among those that came to this LP then.
  Time since = 0;
  std::int64_t order = 0;
  std::int32_t priority = 0;
  std::uint32_t current = none;  // the block it is in
  std::uint32_t next = 0;
  /// Where it last waited, while it has been woken and has not yet tried again.
  Spot woken_from{};
  std::vector<Note> notes{};  // by key

  Turn turn() const { return {-priority, since, order}; }

  const double* find(std::uint32_t key) const {
    const auto note = std::ranges::lower_bound(notes, key, {}, &Note::key);
    return note != notes.end() && note->key == key ? &note->value : nullptr;
  }
  /// The note's value, which is 0 if it is new.
  double& note(std::uint32_t key) {
    auto found = std::ranges::lower_bound(notes, key, {}, &Note::key);
    if (found == notes.end() || found->key != key) found = notes.insert(found, {key, 0});
    return found->value;
  }
  void forget(std::uint32_t key) {
    std::erase_if(notes, [key](const Note& kept) { return kept.key == key; });
  }

  bool operator==(const Transaction&) const = default;
};

}  // namespace tidewarp::gpss::detail
