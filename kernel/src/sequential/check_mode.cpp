#include "sequential/check_mode.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <stdexcept>
#include <string>
#include <utility>

#include "lp/state_copy.hpp"

namespace tidewarp::detail {
namespace {

/// Bytes that a handler leaves unset, as in an empty optional, come from the stack. This makes them
/// the same in both runs.
[[gnu::noinline]] void scrub_stack() {
  std::array<char, 8192> bytes{};
  asm volatile("" : : "r"(bytes.data()) : "memory");
}

[[gnu::noinline]] std::exception_ptr attempt(Executor& executor, Lp& lp, const Event& event) {
  try {
    scrub_stack();
    executor.execute(lp, event);
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

bool same_sends(const NewEvents& first, const NewEvents& second) {
  return std::ranges::equal(first, second, [](const Event* a, const Event* b) {
    return a->stamp.time == b->stamp.time && a->stamp.key == b->stamp.key &&
           a->target == b->target && a->handler == b->handler &&
           a->handler->alike(a->payload, b->payload);
  });
}

bool same_cancels(const std::vector<Stamp>& first, const std::vector<Stamp>& second) {
  return std::ranges::equal(first, second, {}, &Stamp::key, &Stamp::key);
}

bool same_outputs(const std::vector<Emitted>& first, const std::vector<Emitted>& second) {
  return std::ranges::equal(first, second, [](const Emitted& a, const Emitted& b) {
    return *a.type == *b.type && a.alike(a.record.get(), b.record.get());
  });
}

[[noreturn]] void refuse_sharing(const std::string& type) {
  throw std::logic_error(
      "the event changed the " + type +
      " that its state or message holds through a shared_ptr; that lies outside the object, so a "
      "rollback cannot restore it. Hold it by value");
}

}  // namespace

/// The search is slow, so a type that has shown none is searched only now and then.
SharedData CheckMode::find_shared_data(Lp& lp, const void* copy, const Event& event) {
  SharedData shared(memory_);
  if (lp.events >= 32 && lp.events % 64 != 0 && !sharing_types_.contains(lp.type)) return shared;
  if (!lp.type->trivial) shared.find(lp.state(), copy, lp.type->size);
  if (event.handler->destroy != nullptr) {
    const void* message = nullptr;
    std::memcpy(static_cast<void*>(&message), event.payload, sizeof message);
    shared.find(message, message, event.handler->size);
  }
  if (!shared.empty()) sharing_types_.insert(lp.type);
  return shared;
}

void CheckMode::execute_twice(Executor& executor, Lp& lp, const Event& event) {
  if (lp.type->never_undone) {
    executor.execute(lp, event);
    return;
  }
  Frame& frame = executor.frame();
  const StateCopier copier(*lp.type);
  const Core core_before = lp.core;
  const StateCopy before(copier.copy(lp.state(), CopyPurpose::checkpoint), copier);

  SharedData shared = find_shared_data(lp, before.get(), event);

  const bool threw = attempt(executor, lp, event) != nullptr;
  if (const auto type = shared.changed()) refuse_sharing(*type);
  const Core core = lp.core;
  const StateCopy after(copier.copy(lp.state(), CopyPurpose::model), copier);
  const auto sends = std::exchange(frame.sends, {});
  const auto timers = std::exchange(frame.timers, {});
  const auto cancels = std::exchange(frame.cancels, {});
  const auto outputs = std::exchange(frame.outputs, {});
  const bool stopped = std::exchange(frame.stopped, false);

  copier.restore(lp.state(), before.get());
  lp.core = core_before;
  const std::exception_ptr error = attempt(executor, lp, event);

  const char* difference = nullptr;
  if (threw != (error != nullptr) || stopped != frame.stopped) {
    difference = "it threw or stopped only once";
  } else if (!same_sends(sends, frame.sends) || !same_sends(timers, frame.timers)) {
    difference = "it sent other messages";
  } else if (!same_cancels(cancels, frame.cancels)) {
    difference = "it cancelled other timers";
  } else if (!same_outputs(outputs, frame.outputs)) {
    difference = "it emitted other records";
  } else if (core.random != lp.core.random) {
    difference = "it drew other random numbers";
  } else if (!lp.type->alike(after.get(), lp.state())) {
    difference = "it ended in another state";
  }
  for (Event* sent : sends) executor.destroy(sent);
  for (Event* timer : timers) executor.destroy(timer);

  if (const auto type = shared.changed()) refuse_sharing(*type);
  if (difference != nullptr) {
    throw std::logic_error(std::string("when the event was rolled back and run again, ") +
                           difference +
                           "; the LP keeps state outside its object (a global, a static or shared "
                           "memory), so move that state into it");
  }
  if (error) std::rethrow_exception(error);
}

}  // namespace tidewarp::detail
