#pragma once

#include <memory>
#include <type_traits>
#include <utility>

#include "tidewarp/address.hpp"
#include "tidewarp/detail/frame.hpp"
#include "tidewarp/random.hpp"
#include "tidewarp/types.hpp"

namespace tidewarp {

namespace detail {
class Executor;
/// For a way of modelling that adds delays to the clock itself.
inline void note_lost_delay(Context& context, Time delay);
}  // namespace detail

/// Names an event that an LP scheduled for itself. Keep it in the state; it is trivially copyable.
class Timer {
 public:
  /// When the event is, or was, due: `never` for a default or cancelled timer.
  [[nodiscard]] Time time() const { return time_; }
  bool operator==(const Timer&) const = default;

 private:
  friend class Context;

  Time time_ = never;
  detail::Key key_{};
};

/// All that a handler may touch besides its own object. Valid only during the call.
class Context {
 public:
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  [[nodiscard]] Time now() const { return frame_.now; }
  [[nodiscard]] LpId id() const { return frame_.self; }
  Random& random() { return frame_.core->random; }

  /// This LP's address: `ctx.self(*this)`.
  template <class T>
  [[nodiscard]] Address<T> self(const T& /*lp*/) const {
    return Address<T>(frame_.self);
  }

  /// Has `to` handle `message` after `delay`, which may be zero.
  template <class T, class Message>
  void send(Address<T> to, Time delay, Message&& message, Priority priority = {}) {
    using Plain = std::decay_t<Message>;
    post<Plain>(frame_.sends, to.id(), &detail::handler<T, Plain>, detail::After{delay},
                std::forward<Message>(message), priority);
  }

  template <class Message>
  void send(Recipient<Message> to, Time delay, std::type_identity_t<Message> message,
            Priority priority = {}) {
    post<Message>(frame_.sends, to.id_, to.handler_, detail::After{delay}, std::move(message),
                  priority);
  }

  /// Has `to` handle `message` at exactly `time`, which is not before `now()`.
  template <class T, class Message>
  void send_at(Address<T> to, Time time, Message&& message, Priority priority = {}) {
    using Plain = std::decay_t<Message>;
    post<Plain>(frame_.sends, to.id(), &detail::handler<T, Plain>, detail::At{time},
                std::forward<Message>(message), priority);
  }

  template <class Message>
  void send_at(Recipient<Message> to, Time time, std::type_identity_t<Message> message,
               Priority priority = {}) {
    post<Message>(frame_.sends, to.id_, to.handler_, detail::At{time}, std::move(message),
                  priority);
  }

  /// Sends to this LP an event that it can take back: `timer = ctx.schedule(*this, 5.0, Late{})`.
  template <class T, class Message>
  Timer schedule(const T& /*lp*/, Time delay, Message&& message, Priority priority = {}) {
    return set_timer<T>(detail::After{delay}, std::forward<Message>(message), priority);
  }

  template <class T, class Message>
  Timer schedule_at(const T& /*lp*/, Time time, Message&& message, Priority priority = {}) {
    return set_timer<T>(detail::At{time}, std::forward<Message>(message), priority);
  }

  /// Takes back the timer's event, unless it has already run, and resets the timer.
  void cancel(Timer& timer) {
    if (timer.time_ < never) {
      if (timer.key_.sender() != frame_.self) detail::refuse_foreign_timer(timer.key_.sender());
      if (timer.time_ >= frame_.now) {
        frame_.cancels.push_back({timer.time_, timer.key_, nullptr});
        frame_.unusual = true;
      }
    }
    timer = Timer{};
  }

  /// `cancel`, then `schedule` into the same timer.
  template <class T, class Message>
  void reschedule(const T& lp, Timer& timer, Time delay, Message&& message,
                  Priority priority = {}) {
    cancel(timer);
    timer = schedule(lp, delay, std::forward<Message>(message), priority);
  }

  template <class T, class Message>
  void reschedule_at(const T& lp, Timer& timer, Time time, Message&& message,
                     Priority priority = {}) {
    cancel(timer);
    timer = schedule_at(lp, time, std::forward<Message>(message), priority);
  }

  /// Makes this event the last of the run. The handler itself runs to its end.
  void stop() { frame_.stopped = frame_.unusual = true; }

  /// Hands `record` to the host's `on_output` for its type, once this event is committed.
  template <class Record>
  void emit(Record&& record) {
    using Plain = std::decay_t<Record>;
    if (!observed<Plain>()) return;
    frame_.outputs.push_back({std::make_shared<const Plain>(std::forward<Record>(record)),
                              &typeid(Plain), &detail::look_alike<Plain>});
    frame_.unusual = true;
    --frame_.boxes_left;
  }

  /// Whether the host listens for `Record`s, so that a costly one need not be built.
  template <class Record>
  [[nodiscard]] bool observed() const {
    for (const std::type_info* type : *frame_.observed) {
      if (*type == typeid(Record)) return true;
    }
    return false;
  }

 private:
  friend class detail::Executor;
  friend void detail::note_lost_delay(Context& context, Time delay);
  Context() = default;
  ~Context() = default;

  template <class T, class Due, class Message>
  [[gnu::always_inline]] Timer set_timer(Due due, Message&& message, Priority priority) {
    using Plain = std::decay_t<Message>;
    const Time time = due.time_from(frame_.now);
    // Made again, since a wide load from the event would wait for its narrow stores.
    const auto [high, low] = detail::Key::make(
        priority, time > frame_.now ? 0 : frame_.child_generation, frame_.self, frame_.core->sent);
    Timer timer;
    if (post<Plain>(frame_.timers, frame_.self, &detail::handler<T, Plain>, due,
                    std::forward<Message>(message), priority) != nullptr) {
      frame_.unusual = true;
      timer.time_ = time;
      timer.key_.high = high;
      timer.key_.low = low;
    }
    return timer;
  }

  template <class Message, class Due, class From>
  [[gnu::always_inline]] detail::Event* post(detail::NewEvents& list, LpId target,
                                             const detail::Handler* handler, Due due,
                                             From&& message, Priority priority) {
    const Time time = due.time_from(frame_.now);
    const std::uint64_t count = frame_.core->sent;
    if (!(due.is_sound(frame_.now) && time < never && index(target) < frame_.lp_count &&
          count <= detail::Key::max_count)) [[unlikely]] {
      detail::check_send(frame_, target, due);
      return nullptr;
    }
    const std::uint32_t generation = time > frame_.now ? 0 : frame_.child_generation;
    if (generation > frame_.generation_limit) detail::refuse_generation(frame_);
    if (!(time > frame_.now) && due.delay > 0) [[unlikely]] {
      detail::note_lost_delay(frame_, due.delay);
    }
    if constexpr (!detail::Payload<Message>::is_inline) {
      if (--frame_.boxes_left == 0) frame_.unusual = true;
    }

    detail::Event* event = frame_.events.take();
    detail::Payload<Message>::put(event->payload, std::forward<From>(message));
    event->stamp = {time, detail::Key::make(priority, generation, frame_.self, count), nullptr};
    event->handler = handler;
    event->target = target;
    frame_.core->sent = count + 1;
    list.push_back(event);
    return event;
  }

  detail::Frame frame_;
};

inline void detail::note_lost_delay(Context& context, Time delay) {
  note_lost_delay(context.frame_, delay);
}

}  // namespace tidewarp
