#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "stamp/path.hpp"
#include "support/huge_pages.hpp"
#include "tidewarp/detail/frame.hpp"
#include "tidewarp/dsm_list.hpp"

namespace tidewarp::detail {

using WorkerId = std::uint16_t;

/// A stamp that is aligned like an event, to look for one in a pending set.
struct alignas(Event) Probe {
  Stamp stamp;
};

/// An entry of a pending set. The time is repeated here so that only a tie reads the event. The
/// spare bits of the event's address hold a tag, which plays no part in the order.
class Pending {
 public:
  static constexpr unsigned most_tag = alignof(Event) - 1;

  static Pending of(Event* event, unsigned tag = 0) { return {&event->stamp, tag}; }
  static Pending like(Probe& probe) { return {&probe.stamp, 0}; }

  [[nodiscard]] Time time() const { return time_; }
  [[nodiscard]] Stamp& stamp() const { return *reinterpret_cast<Stamp*>(tagged_ - tag()); }
  [[nodiscard]] Event* event() const { return reinterpret_cast<Event*>(tagged_ - tag()); }
  [[nodiscard]] unsigned tag() const {
    return reinterpret_cast<std::uintptr_t>(tagged_) & most_tag;
  }
  void clear_tag() const { tagged_ -= tag(); }
  /// To a copy of its event.
  void move_to(Event* copy) const { tagged_ = reinterpret_cast<std::byte*>(copy) + tag(); }

  Pending() = default;

 private:
  Pending(Stamp* stamp, unsigned tag)
      : time_(stamp->time), tagged_(reinterpret_cast<std::byte*>(stamp) + tag) {}

  Time time_;
  mutable std::byte* tagged_;
};

struct PendingOrder {
  static double time(const Pending& pending) noexcept { return pending.time(); }
  static bool less(const Pending& a, const Pending& b) noexcept {
    return tie_less(a.stamp(), b.stamp());
  }
};

/// Destroys the message that an event owns.
inline void destroy_message(const Event& event) {
  if (event.handler->destroy != nullptr) event.handler->destroy(event.payload);
}

/// The kernel's record of an LP. The modeller's object follows it in memory, so that a small one
/// shares its last cache line. Delivering an event touches only the first two.
struct alignas(16) Lp {
  DsmList<Pending, PendingOrder> pending;
  Time last_time = -never;  // No event of this LP that may yet be undone is later.
  // Where its latest event ran: the record in its worker's history, or the round of the window.
  std::uint64_t last_run = 0;
  const LpType* type = nullptr;
  std::uint32_t leaf = 0;          // In its scheduler or agenda.
  std::uint16_t copied_bytes = 0;  // Of a state that is saved as plain bytes; else 0.
  bool cautious = false;
  bool has_suspended_sends = false;

  Core core;
  std::uint64_t events = 0;  // Executed and not rolled back.
  void* saved = nullptr;     // For whoever saves its state on the heap.

  [[nodiscard]] void* state() { return this + 1; }
  /// The state as an object of that class, or null. It is slow for a base class.
  [[nodiscard]] void* state_as(const Receiver& receiver) {
    // Two shared libraries may each have a table for one type.
    return *receiver.info == *type->info ? state() : receiver.find_in(state(), type->toss);
  }
  [[nodiscard]] const Stamp& next_stamp() const { return pending.top().stamp(); }
  [[nodiscard]] Time next_time() const { return pending.empty() ? never : pending.top().time(); }

  /// Wipes what another way of running left in it.
  void forget_past() {
    last_time = -never;
    last_run = 0;
    copied_bytes = 0;
    saved = nullptr;
  }

  /// The events' own memory goes with their pools.
  void drop_pending_events() {
    pending.for_each([](const Pending& entry) { destroy_message(*entry.event()); });
    pending.clear();
  }

  std::optional<Pending> take(const Stamp& stamp) {
    Probe probe{stamp};
    return pending.extract(Pending::like(probe));
  }

  /// Removes the event of the timer with this time and key, if it is still pending.
  std::optional<Pending> take_timer(const Stamp& timer) {
    // Only an event sent with no delay can have a prefix, which a timer does not know.
    if (timer.key.generation() == 0) return take(timer);
    return pending.extract_if(timer.time,
                              [&](const Pending& entry) { return entry.stamp().key == timer.key; });
  }
};

/// About what the event's message takes on the heap, in units of 64 bytes.
inline std::uint16_t boxed_lines(const Event& event) {
  if (event.handler->destroy == nullptr) return 0;
  return static_cast<std::uint16_t>(std::min<std::size_t>(event.handler->size / 64 + 1, 0xffff));
}

}  // namespace tidewarp::detail
