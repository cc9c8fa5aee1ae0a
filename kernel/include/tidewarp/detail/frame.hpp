#pragma once

#include <cstdint>
#include <memory>
#include <typeinfo>
#include <vector>

#include "tidewarp/detail/erasure.hpp"
#include "tidewarp/detail/event.hpp"
#include "tidewarp/detail/pool.hpp"
#include "tidewarp/random.hpp"

namespace tidewarp::detail {

/// The kernel's part of an LP's state, which is saved and rolled back with the modeller's.
struct Core {
  Random random;
  std::uint64_t sent = 0;
  std::uint64_t digest = 0;
};

/// A record that a handler emitted.
struct Emitted {
  std::shared_ptr<const void> record;
  const std::type_info* type;
  bool (*alike)(const void* left, const void* right);
};

/// The events that a handler has made. Unlike a vector's, its `push_back` is always inlined.
class NewEvents {
 public:
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] Event** begin() { return room_.data(); }
  [[nodiscard]] Event** end() { return room_.data() + size_; }
  [[nodiscard]] Event* const* begin() const { return room_.data(); }
  [[nodiscard]] Event* const* end() const { return room_.data() + size_; }

  [[gnu::always_inline]] void push_back(Event* event) {
    if (size_ == capacity_) [[unlikely]] {
      grow();
    }
    room_[size_++] = event;
  }
  void clear() { size_ = 0; }

 private:
  void grow();

  std::vector<Event*> room_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

/// The event being executed. Its effects wait here until the handler has returned, so that a
/// handler never runs inside a rollback, nor a rollback inside a handler.
struct Frame {
  Time now = 0;
  Core* core = nullptr;
  LpId self = no_lp;
  std::uint32_t child_generation = 0;
  std::uint32_t generation_limit = 0;
  std::uint32_t lp_count = 0;
  bool unusual = false;  // The event did more than send.
  bool stopped = false;
  /// Messages on the heap that may be sent before the engine wants a look at the memory.
  /// Records count too. An engine that leaves it at 0 is never told.
  std::int64_t boxes_left = 0;
  NewEvents sends;
  NewEvents timers;
  std::vector<Stamp> cancels;
  std::vector<Emitted> outputs;
  const std::vector<const std::type_info*>* observed = nullptr;
  Pool<Event> events;
};

/// When a send is due: after a delay, or at a time.
struct After {
  [[nodiscard]] Time time_from(Time now) const { return now + delay; }
  [[nodiscard]] bool is_sound(Time /*now*/) const { return delay >= 0.0; }
  Time delay;
};
struct At {
  static constexpr Time delay = 0;                                         // None can be lost.
  [[nodiscard]] Time time_from(Time /*now*/) const { return time + 0.0; }  // -0 becomes 0.
  [[nodiscard]] bool is_sound(Time now) const { return time >= now; }
  Time time;
};

/// These throw, unless all that is odd about a send is that it is due `never`.
void check_send(const Frame& frame, LpId target, After due);
void check_send(const Frame& frame, LpId target, At due);
/// For a delay above 0 that is too small to move the clock.
void note_lost_delay(Frame& frame, Time delay);
[[noreturn]] void refuse_generation(const Frame& frame);
[[noreturn]] void refuse_foreign_timer(LpId owner);

}  // namespace tidewarp::detail
