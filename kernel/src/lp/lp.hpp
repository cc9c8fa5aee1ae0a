#pragma once

#include <cstddef>
#include <cstdint>

#include "stamp/path.hpp"
#include "tidewarp/detail/frame.hpp"
#include "tidewarp/dsm_list.hpp"

namespace tidewarp::detail {

/// An entry of a pending set. The time is repeated here so that only a tie reads the event.
struct Pending {
  Time time;
  Stamp* stamp;  // That of an event, except in a probe.

  static Pending of(Event* event) { return {event->stamp.time, &event->stamp}; }
  [[nodiscard]] Event* event() const { return reinterpret_cast<Event*>(stamp); }
};

struct PendingOrder {
  static double time(const Pending& pending) noexcept { return pending.time; }
  static bool less(const Pending& a, const Pending& b) noexcept {
    return tie_less(*a.stamp, *b.stamp);
  }
};

struct Checkpoints;

/// The kernel's record of an LP. The modeller's object follows it in memory, so that a small one
/// shares its last cache line. Delivering an event touches only the first two.
struct alignas(16) Lp {
  DsmList<Pending, PendingOrder> pending;
  Time last_time = -never;        // No uncommitted event of this LP is later.
  std::uint64_t last_record = 0;  // Of its latest executed event, in its worker's history.
  const LpType* type = nullptr;
  std::uint32_t leaf = 0;          // In its scheduler.
  std::uint16_t copied_bytes = 0;  // Of a state that is copied before every event; else 0.
  bool cautious = false;
  bool has_suspended_sends = false;

  Core core;
  std::uint64_t events = 0;  // Executed and not rolled back.
  Checkpoints* checkpoints = nullptr;

  [[nodiscard]] void* state() { return this + 1; }
  [[nodiscard]] const Stamp& next_stamp() const { return *pending.top().stamp; }

  /// Removes the event of the timer with this time and key, if it is still pending.
  Event* take_timer(Stamp timer) {
    // Only an event sent with no delay can have a prefix, which a timer does not know.
    const auto found = timer.key.generation() == 0
                           ? pending.extract({timer.time, &timer})
                           : pending.extract_if(timer.time, [&](const Pending& entry) {
                               return entry.stamp->key == timer.key;
                             });
    return found ? found->event() : nullptr;
  }
};

/// Destroys the message that an event owns.
inline void destroy_message(const Event& event) {
  if (event.handler->destroy != nullptr) event.handler->destroy(event.payload);
}

}  // namespace tidewarp::detail
