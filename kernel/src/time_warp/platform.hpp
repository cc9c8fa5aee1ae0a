#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "lp/lp.hpp"

namespace tidewarp::detail {

/// Messages and anti-messages from one worker to another, by value and in the order sent.
struct Batch {
  static constexpr std::size_t capacity = 48;

  std::size_t size = 0;
  std::vector<Key> prefixes;  // The events' paths, one after another.
  std::array<Event, capacity> events;
  std::array<std::uint32_t, capacity> prefix_lengths;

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
