#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "support/prefetch.hpp"
#include "team/seat.hpp"

namespace tidewarp::detail {

/// Messages and anti-messages from one worker to another, by value and in the order sent.
struct alignas(64) Batch {
  static constexpr std::size_t most_events = 192;
  using Unpacked = std::array<Event*, most_events>;

  /// Each costs several cache misses to send, but a worker may have one open for every other.
  static std::size_t capacity_among(std::size_t workers) {
    return std::clamp<std::size_t>(1024 / workers, 24, most_events);
  }
  explicit Batch(std::size_t capacity)
      : events(std::make_unique_for_overwrite<Event[]>(capacity)) {}

  /// Makes the receiver's own events of them.
  std::span<Event* const> unpack(Seat& seat, Unpacked& own) const {
    // Takes all lines from the sender's core at once, and for good: the receiver will send in them.
    for (std::size_t i = 0; i < size; ++i) prefetch_to_write(&events[i]);
    for (std::size_t i = 0; i < prefixes.size(); i += 4) prefetch_to_write(&prefixes[i]);

    std::span<const Key> keys = prefixes;
    for (std::size_t i = 0; i < size; ++i) {
      own[i] = seat.executor.copy(events[i]);
      // The pointer is the sender's: here it only says that there is a prefix.
      if (PathNode*& prefix = own[i]->stamp.prefix; prefix != nullptr) {
        const std::size_t length = keys.front().low;
        prefix = seat.paths.build(keys.subspan(1, length));
        keys = keys.subspan(1 + length);
      }
    }
    return {own.data(), size};
  }

  /// For a batch that will never be received.
  void destroy_messages() const {
    for (std::size_t i = 0; i < size; ++i) {
      if (events[i].handler != nullptr) destroy_message(events[i]);
    }
  }

  std::size_t size = 0;
  std::uint64_t round = 0;  // The sender's report for this round accounts for it.
  std::unique_ptr<Event[]> events;
  std::vector<Key> prefixes;  // Of the events that have one: its length in `low`, then its keys.
};

}  // namespace tidewarp::detail
