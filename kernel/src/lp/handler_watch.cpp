#include "lp/handler_watch.hpp"

#include <pthread.h>

#include <csignal>
#include <mutex>
#include <set>
#include <utility>
#include <vector>

namespace tidewarp::detail {
namespace {

struct Watches {
  std::mutex mutex;
  std::set<const HandlerWatch*> all;
};

/// Never destroyed, since a simulation may be a static object too.
Watches& watches() {
  static Watches* const own = [] {
    // A child must not start with the mutex held by a thread that it lacks.
    const auto unlock = [] { watches().mutex.unlock(); };
    auto* const made = new Watches;
    pthread_atfork([] { watches().mutex.lock(); }, unlock, unlock);
    return made;
  }();
  return *own;
}

/// Unless the thread has one already.
class SignalStack {
 public:
  SignalStack() {
    stack_t stack{};
    if (sigaltstack(nullptr, &stack) != 0 || (stack.ss_flags & SS_DISABLE) == 0) return;
    bytes_.reserve(std::size_t{1} << 17U);
    stack = {.ss_sp = bytes_.data(), .ss_flags = 0, .ss_size = bytes_.capacity()};
    sigaltstack(&stack, nullptr);
  }
  SignalStack(const SignalStack&) = delete;
  SignalStack& operator=(const SignalStack&) = delete;
  ~SignalStack() {
    const stack_t none{.ss_sp = nullptr, .ss_flags = SS_DISABLE, .ss_size = 0};
    if (bytes_.capacity() != 0) sigaltstack(&none, nullptr);
  }

 private:
  std::vector<char> bytes_;
};

std::atomic<bool> wants_signal_stacks{false};  // Relaxed: it carries no data.
thread_local const HandlerWatch* this_threads_watch = nullptr;

}  // namespace

HandlerWatch::Scope::Scope(HandlerWatch& watch, bool speculative)
    : outer_(std::exchange(this_threads_watch, &watch)) {
  watch.speculative_.store(speculative, std::memory_order_relaxed);
  if (wants_signal_stacks.load(std::memory_order_relaxed)) {
    thread_local const SignalStack stack;
  }
}

HandlerWatch::Scope::~Scope() { this_threads_watch = outer_; }

HandlerWatch::HandlerWatch(const LpTable& lps, const Options& options, const Frame& frame)
    : lps_(lps), options_(options), frame_(frame) {
  const std::scoped_lock lock(watches().mutex);
  watches().all.insert(this);
}

HandlerWatch::~HandlerWatch() {
  const std::scoped_lock lock(watches().mutex);
  watches().all.erase(this);
}

// The frame is read as under a sequence lock.
[[gnu::no_sanitize("thread")]] HandlerWatch::Sighting HandlerWatch::look() const {
  const std::uint64_t call = calls_.load(std::memory_order_acquire);  // Pairs with `tick`.
  return {&lps_,       &options_,  call,
          frame_.self, frame_.now, speculative_.load(std::memory_order_relaxed)};
}

const HandlerWatch* HandlerWatch::of_this_thread() { return this_threads_watch; }

void HandlerWatch::for_each(const std::function<void(const HandlerWatch&)>& visit) {
  const std::scoped_lock lock(watches().mutex);
  for (const HandlerWatch* watch : watches().all) visit(*watch);
}

void HandlerWatch::provide_signal_stacks() {
  wants_signal_stacks.store(true, std::memory_order_relaxed);
}

}  // namespace tidewarp::detail
