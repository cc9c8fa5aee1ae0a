#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

#include "lp/lp.hpp"
#include "support/prefetch.hpp"

namespace tidewarp::detail {

/// Messages and anti-messages from one worker to another, by value and in the order sent.
struct alignas(64) Batch {
  static constexpr std::size_t most_events = 192;

  /// Each costs several cache misses to send, but a worker may have one open for every other.
  static std::size_t capacity_among(std::size_t workers) {
    return std::clamp<std::size_t>(1024 / workers, 24, most_events);
  }
  explicit Batch(std::size_t capacity)
      : events(std::make_unique_for_overwrite<Event[]>(capacity)) {}

  std::size_t size = 0;
  std::unique_ptr<Event[]> events;
  std::vector<Key> prefixes;  // Of the events that have one: its length in `low`, then its keys.

  /// Takes all its lines from the sender's core at once, and for good: the receiver will send in
  /// it.
  void claim_lines() const {
    for (std::size_t i = 0; i < size; ++i) prefetch_to_write(&events[i]);
    for (std::size_t i = 0; i < prefixes.size(); i += 4) prefetch_to_write(&prefixes[i]);
  }

  /// For a batch that will never be received.
  void destroy_messages() const {
    for (std::size_t i = 0; i < size; ++i) {
      if (events[i].handler != nullptr) destroy_message(events[i]);
    }
  }
};

/// What workers run on: real threads, or the emulator. Batches from one sender arrive in order.
class Platform {
 public:
  Platform() = default;
  Platform(const Platform&) = delete;
  Platform& operator=(const Platform&) = delete;
  virtual ~Platform() = default;

  /// The sender's report for GVT round `round` accounts for this batch.
  virtual void send(unsigned from, unsigned to, std::unique_ptr<Batch> batch,
                    std::uint64_t round) = 0;
  /// Null if nothing has arrived.
  virtual std::unique_ptr<Batch> receive(unsigned worker) = 0;
  /// Whether a worker that saw `round` begin, and then received all it could, has every batch that
  /// an earlier round accounted for.
  [[nodiscard]] virtual bool caught_up(unsigned worker, std::uint64_t round) const = 0;
  /// The calling worker has just opened a GVT round.
  virtual void announce_round() = 0;
  /// Spent in runs so far.
  [[nodiscard]] virtual double seconds() const = 0;
};

}  // namespace tidewarp::detail
