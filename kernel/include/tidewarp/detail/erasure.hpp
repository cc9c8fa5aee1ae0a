#pragma once

#include <concepts>
#include <cstring>
#include <memory>
#include <new>
#include <string>
#include <type_traits>
#include <typeinfo>
#include <utility>
#include <vector>

#include "tidewarp/detail/copyable.hpp"
#include "tidewarp/detail/event.hpp"
#include "tidewarp/detail/forms.hpp"
#include "tidewarp/detail/slips.hpp"

// The tables of functions through which the kernel handles the modeller's types.

namespace tidewarp {

class Context;

/// An LP of type `T` can be sent a `Message`.
template <class T, class Message>
concept Handles =
    requires(T& lp, Context& context, const Message& message) { lp.handle(context, message); };

namespace detail {

/// For the check mode. A type that offers no safe comparison counts as always the same. Only a
/// member `==` is safe: the free ones of the standard containers exist even where they cannot
/// compile.
template <class T>
bool look_alike(const void* left, const void* right) {
  const T& a = *static_cast<const T*>(left);
  const T& b = *static_cast<const T*>(right);
  if constexpr (requires { a.operator==(b); } || std::is_same_v<T, std::string>) {
    return a == b || !(a == a);  // NOLINT(misc-redundant-expression): it holds a NaN.
  } else if constexpr (std::has_unique_object_representations_v<T> || std::is_scalar_v<T>) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): a message may itself be a pointer.
    return std::memcmp(left, right, sizeof(T)) == 0;
#if __has_builtin(__builtin_clear_padding)
  } else if constexpr (std::is_trivially_copyable_v<T> && std::is_copy_constructible_v<T>) {
    const auto x = std::make_unique<T>(a);
    const auto y = std::make_unique<T>(b);
    __builtin_clear_padding(x.get());
    __builtin_clear_padding(y.get());
    return std::is_empty_v<T> || std::memcmp(x.get(), y.get(), sizeof(T)) == 0;
#endif
  } else {
    return true;
  }
}

/// Names a class that handles messages: an LP's own, or one of its bases.
struct Receiver {
  const std::type_info* info;
  /// The part of that class in the object whose address `toss` throws, or null. Only a `catch` can
  /// convert between two classes that no template has seen together.
  void* (*find_in)(void* state, void (*toss)(void* state));
};

// NOLINTBEGIN(misc-throw-by-value-catch-by-reference)
template <class T>
void toss_address(void* state) {
  throw static_cast<T*>(state);
}

template <class T>
void* catch_address(void* state, void (*toss)(void* state)) {
  try {
    toss(state);
  } catch (T* part) {
    return const_cast<std::remove_cv_t<T>*>(part);
  } catch (...) {
    return nullptr;
  }
  return nullptr;
}
// NOLINTEND(misc-throw-by-value-catch-by-reference)

template <class T>
inline constexpr Receiver receiver{&typeid(T), &catch_address<T>};

/// The type has `static constexpr bool never_undone = true`.
template <class T>
concept NeverUndone = requires { requires T::never_undone; };

struct LpType {
  const Receiver* receiver;
  const std::type_info* info;
  std::size_t size;
  std::size_t alignment;
  bool trivial;
  void (*start)(void* state, Context& context);
  void (*copy)(void* to, const void* from);  // Null if it is never undone, as is `assign`.
  void (*assign)(void* to, const void* from);
  void (*destroy)(void* state);
  bool (*alike)(const void* left, const void* right);
  void (*swap)(void* left, void* right);  // Null unless the type can own memory, and move it.
  void (*toss)(void* state);
  bool never_undone;
  FormOf form;
};

template <class T>
struct LpFunctions {
  static void start(void* state, Context& context) {
    if constexpr (requires(T& lp) { lp.start(context); }) {
      static_cast<T*>(state)->start(context);
    } else {
      static_assert(
          !requires { requires std::is_member_function_pointer_v<decltype(&T::start)>; },
          "an LP's start function must take (tidewarp::Context&)");
      if constexpr (requires(T& lp) { lp.Start(context); }) warn_of_misspelt_start<T>();
    }
  }
  // The names head the compiler's errors for a class that only claims to be copyable.
  static void an_lp_must_be_copyable(void* to, const void* from) {
    ::new (to) T(*static_cast<const T*>(from));
  }
  static void an_lp_must_be_copyable_over_another(void* to, const void* from) {
    if constexpr (std::is_copy_assignable_v<T>) {
      *static_cast<T*>(to) = *static_cast<const T*>(from);
    } else {
      destroy(to);
      an_lp_must_be_copyable(to, from);
    }
  }
  static void destroy(void* state) { static_cast<T*>(state)->~T(); }
  static constexpr auto swapper() -> void (*)(void*, void*) {
    if constexpr (!std::is_trivially_copyable_v<T> && std::is_move_constructible_v<T> &&
                  std::is_nothrow_move_assignable_v<T>) {
      return [](void* left, void* right) {
        T moved(std::move(*static_cast<T*>(left)));
        *static_cast<T*>(left) = std::move(*static_cast<T*>(right));
        *static_cast<T*>(right) = std::move(moved);
      };
    } else {
      return nullptr;
    }
  }
};

template <class T>
consteval LpType make_lp_type() {
  using Functions = LpFunctions<T>;
  LpType type{&receiver<T>,
              &typeid(T),
              sizeof(T),
              alignof(T),
              std::is_trivially_copyable_v<T>,
              &Functions::start,
              nullptr,
              nullptr,
              &Functions::destroy,
              nullptr,
              nullptr,
              &toss_address<T>,
              NeverUndone<T>,
              &form<std::remove_cv_t<T>>};
  if constexpr (!NeverUndone<T>) {
    if constexpr (is_copyable<T>()) {
      type.copy = &Functions::an_lp_must_be_copyable;
      type.assign = &Functions::an_lp_must_be_copyable_over_another;
      type.alike = &look_alike<T>;
      type.swap = Functions::swapper();
    } else {
      static_assert(sizeof(T) == 0,
                    "an LP must be copyable, so that it can be saved: hold values, and not "
                    "unique_ptr or shared_ptr. If it wraps something outside, declare 'static "
                    "constexpr bool never_undone = true' in it");
    }
  }
  return type;
}

template <class T>
inline constexpr LpType lp_type = make_lp_type<T>();

/// How a message lies in `Event::payload`.
template <class Message>
struct Payload {
  // NOLINTNEXTLINE(bugprone-sizeof-expression): a message may itself be a pointer.
  static constexpr std::size_t size = sizeof(Message);
  static constexpr bool is_inline =
      std::is_trivially_copyable_v<Message> && size <= inline_payload_size && alignof(Message) <= 8;

  template <class From>
  static void put(void* payload, From&& message) {
    if constexpr (is_inline) {
      ::new (payload) Message(std::forward<From>(message));
    } else {
      ::new (payload) Message*(new Message(std::forward<From>(message)));
    }
  }
  static const Message& get(const void* payload) {
    if constexpr (is_inline) {
      return *std::launder(static_cast<const Message*>(payload));
    } else {
      return **std::launder(static_cast<Message* const*>(payload));
    }
  }
  /// False if there is none. With a null `payload` it only answers.
  static bool put_blank([[maybe_unused]] void* payload) {
    if constexpr (!has_blank<Message>()) {
      return false;
    } else {
      if (payload == nullptr) return true;
      if constexpr (is_inline) {
        ::new (payload) Message(blank<Message>());
      } else {
        ::new (payload) Message*(new Message(blank<Message>()));
      }
      return true;
    }
  }
  static void destroy(const void* payload) { delete std::addressof(get(payload)); }
  static bool alike(const void* left, const void* right) {
    return look_alike<Message>(static_cast<const void*>(std::addressof(get(left))),
                               static_cast<const void*>(std::addressof(get(right))));
  }
  static constexpr auto destroyer() -> void (*)(const void*) {
    if constexpr (is_inline) {
      return nullptr;
    } else {
      return &destroy;
    }
  }
};

/// What happens when one type of message reaches one type of LP.
struct Handler {
  void (*run)(void* state, Context& context, const void* payload);
  const Receiver* receiver;
  void (*destroy)(const void* payload);  // Null for an inline message.
  bool (*alike)(const void* left, const void* right);
  std::size_t size;
  const std::type_info* message;
  FormOf form;
  bool (*put_blank)(void* payload);
};

/// Lists a handler before `main`, so that a message can be loaded, or come from another rank,
/// before this process has sent one of its kind.
class Enrolment {
 public:
  explicit Enrolment(const Handler& handler) noexcept;
  Enrolment(const Enrolment&) = delete;
  Enrolment& operator=(const Enrolment&) = delete;
  ~Enrolment();

  static std::vector<const Handler*> all();

 private:
  const Handler& handler_;
  Enrolment* next_;
  Enrolment** link_;
};

template <class T, class Message>
struct Enrolled {
  static Enrolment enrolment;
};

template <class T, class Message>
void run_handler(void* state, Context& context, const void* payload) {
  static_assert(Handles<T, Message>,
                "the target LP has no handle(tidewarp::Context&, const Message&) for this message");
  warn_of_narrowing<T, Message>();
  static_cast<void>(&Enrolled<T, Message>::enrolment);
  static_cast<T*>(state)->handle(context, Payload<Message>::get(payload));
}

template <class T, class Message>
inline constexpr Handler handler{&run_handler<T, Message>,
                                 &receiver<T>,
                                 Payload<Message>::destroyer(),
                                 &Payload<Message>::alike,
                                 std::is_empty_v<Message> ? 0 : Payload<Message>::size,
                                 &typeid(Message),
                                 &form<Message>,
                                 &Payload<Message>::put_blank};

template <class T, class Message>
Enrolment Enrolled<T, Message>::enrolment{handler<T, Message>};

}  // namespace detail
}  // namespace tidewarp
