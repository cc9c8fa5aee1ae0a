#pragma once

#include <atomic>
#include <cstdint>

#include "tidewarp/options.hpp"

namespace tidewarp::detail {

/// Holds the budget for memory that the kernel cannot count: whatever states, messages and records
/// own.
///
/// It watches the size of the process. When that has grown by most of the budget it *trips*, and
/// the stint ends. A clean cut keeps nothing speculative, so what the allocator gets back on the
/// way there is what optimism held. Growth of the model's own is not given back, and costs only the
/// cut.
class alignas(128) MemoryGuard {
 public:
  /// On the emulated engine it never trips, since an emulated run must repeat.
  MemoryGuard(const Options& options, double budget);

  // For workers. All is relaxed: they look again and again, and the numbers pass from poll to poll
  // with `due_`.

  /// As often as they like. `now` is real time.
  void poll(double now) {
    if (now >= due_.load(std::memory_order_relaxed)) look(now);
  }
  /// The same, from a handler's effects. Gives how many more messages on the heap may go until the
  /// next time.
  std::int32_t poll_between_boxes();
  [[nodiscard]] bool has_tripped() const { return level_.load(std::memory_order_relaxed) > 0; }
  /// The process has gone on growing since.
  [[nodiscard]] bool is_overrun() const { return level_.load(std::memory_order_relaxed) > 1; }

  // At a clean cut.

  /// After a trip, once all that was kept for optimism has been freed: its share of the budget.
  double measure();
  [[nodiscard]] double budget() const { return budget_; }
  /// Has it trip after so long whatever the memory does, to see whether a restriction can go.
  void audit_in(double seconds);

 private:
  void look(double now);

  std::atomic<double> due_;
  std::atomic<int> level_{0};
  double budget_;
  double growth_;  // That trips it.
  double interval_;
  std::int32_t boxes_;
  double resident_ = never;
  double allocated_ = 0;
  double audit_at_ = never;
};

}  // namespace tidewarp::detail
