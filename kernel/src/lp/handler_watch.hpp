#pragma once

#include <atomic>
#include <cstdint>
#include <functional>

#include "lp/lp_table.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::detail {

/// Lets a signal handler, or another thread, see which handler an executor is in.
class HandlerWatch {
 public:
  struct Sighting {
    const LpTable* lps;
    const Options* options;
    std::uint64_t call;  // Odd while a handler runs, and then another for each.
    LpId lp;
    Time time;
    bool speculative;
  };

  /// While it lives, the watch is the calling thread's.
  class Scope {
   public:
    Scope(HandlerWatch& watch, bool speculative);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    const HandlerWatch* outer_;
  };

  /// While it lives, a handler runs. The frame must already say which.
  class Call {
   public:
    explicit Call(HandlerWatch& watch) : watch_(watch) { watch_.tick(); }
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    ~Call() { watch_.tick(); }

   private:
    HandlerWatch& watch_;
  };

  HandlerWatch(const LpTable& lps, const Options& options, const Frame& frame);
  HandlerWatch(const HandlerWatch&) = delete;
  HandlerWatch& operator=(const HandlerWatch&) = delete;
  ~HandlerWatch();

  /// From another thread, it is sound only if `call` stays as it is.
  [[nodiscard]] Sighting look() const;

  /// Null outside a scope. Safe in a signal handler.
  static const HandlerWatch* of_this_thread();
  /// No watch is made or destroyed meanwhile.
  static void for_each(const std::function<void(const HandlerWatch&)>& visit);
  /// From now on a thread that enters a scope gets a stack for signals, to outlive its own.
  static void provide_signal_stacks();

 private:
  // Only one thread writes it. Releases the frame to `look`.
  void tick() {
    calls_.store(calls_.load(std::memory_order_relaxed) + 1, std::memory_order_release);
  }

  std::atomic<std::uint64_t> calls_{0};
  std::atomic<bool> speculative_{false};  // Published by the next tick.
  const LpTable& lps_;
  const Options& options_;
  const Frame& frame_;
};

}  // namespace tidewarp::detail
