#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "lp/lp_table.hpp"
#include "lp/scheduler.hpp"
#include "support/prefetch.hpp"

// A model that does not fit in the cache is bound by chains of misses: the LP, its pending set, the
// event, the scheduler's leaves. These overlap the chains of many events.

namespace tidewarp::detail {

/// Whether so many LPs and events outgrow a core's own cache.
constexpr bool outgrows_cache(std::size_t lps, std::size_t events) {
  return 4 * lps + 2 * events > 12'000;
}

/// The kernel's record, and the front of the modeller's object.
inline void prefetch_lp(const Lp& lp) {
  for (std::ptrdiff_t line = 0; line < 3; ++line) prefetch(&lp, line);
}

/// More of the modeller's object, and the more the more events it has. The LP must be loaded.
inline void prefetch_state(const Lp& lp) {
  const std::size_t bytes = std::min(lp.type->size, 128 * lp.pending.size());
  for (std::size_t line = 3; line < std::min<std::size_t>((sizeof(Lp) + bytes + 63) / 64, 36);
       ++line) {
    prefetch(&lp, static_cast<std::ptrdiff_t>(line));
  }
}

/// The LP's first two lines must be loaded. An insertion walks down from the top.
inline void prefetch_pending(const Lp& lp) {
  if (lp.pending.size() <= 4) return;
  for (std::ptrdiff_t line = 0; line > -4; --line) prefetch(&lp.pending.top(), line);
}

/// Those up to `time`, or the first of very many. The pending set must be loaded.
inline void prefetch_events(const Lp& lp, Time time) {
  const Event* const first = lp.pending.top().event();
  if (lp.pending.size() > 40) {
    prefetch(first);
    return;
  }
  lp.pending.for_each(
      [&](const Pending& entry) { prefetch(entry.time() <= time ? entry.event() : first); });
}

/// Loads what the LPs that will run soon are going to touch, one link of the chain at a time.
class RunPrefetcher {
 public:
  /// After the scheduler was updated for an LP that ran.
  void advance(const Scheduler& scheduler, const Lp& ran) {
    const Lp& soon = scheduler.successor_of(ran);
    prefetch_lp(soon);
    if (const Lp* loaded = recent_[(count_ + stages - delay) % stages]) {
      prefetch_pending(*loaded);
      scheduler.prefetch_path(*loaded);
    }
    const Lp* oldest = std::exchange(recent_[count_++ % stages], &soon);
    if (oldest != nullptr && !oldest->pending.empty()) prefetch(oldest->pending.top().event());
  }

 private:
  static constexpr std::size_t delay = 4;  // In events: longer than a miss.
  static constexpr std::size_t stages = 2 * delay;

  std::array<const Lp*, stages> recent_{};
  std::size_t count_ = 0;
};

/// Loads what it takes to add these events to their pending sets.
inline void prefetch_targets(std::span<Event* const> events, const LpTable& lps) {
  for (const Event* event : events) {
    prefetch(&lps[event->target]);
    prefetch(&lps[event->target], 1);
  }
  for (const Event* event : events) prefetch_pending(lps[event->target]);
}

/// And to tell the scheduler.
inline void prefetch_targets(std::span<Event* const> events, const LpTable& lps,
                             const Scheduler& scheduler) {
  prefetch_targets(events, lps);
  for (const Event* event : events) scheduler.prefetch_path(lps[event->target], 3);
}

/// Events for later times, held back so that they can be delivered together. They must go before
/// anything runs at or after `earliest()`.
class DelayedDeliveries {
 public:
  [[nodiscard]] Time earliest() const { return earliest_; }

  /// True if it is now full.
  bool add(Event* event, const LpTable& lps) {
    prefetch(static_cast<const void*>(&lps.all()[index(event->target)]));
    earliest_ = std::min(earliest_, event->stamp.time);
    events_[size_++] = event;
    return size_ == events_.size();
  }

  [[nodiscard]] std::span<Event* const> held() const { return {events_.data(), size_}; }
  /// Valid until the next `add`.
  std::span<Event* const> take() {
    earliest_ = never;
    return {events_.data(), std::exchange(size_, 0)};
  }

 private:
  Time earliest_ = never;
  std::size_t size_ = 0;
  std::array<Event*, 32> events_{};
};

}  // namespace tidewarp::detail
