#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "support/prefetch.hpp"
#include "tidewarp/types.hpp"

namespace tidewarp::detail {

/// Workers count themselves off in groups of neighbours, so that few contend for any one word,
/// and none reads many reports.
inline constexpr unsigned workers_in_group = 8;

inline unsigned size_of_group(unsigned group, unsigned workers) {
  return std::min(workers_in_group, workers - group * workers_in_group);
}

/// Rounds that follow one another, with no manager and no lock. A worker reports once in each,
/// whenever it gets to it, and the last to do so makes a `Result` of the reports and opens the
/// next.
template <class Report, class Result>
class Rounds {
 public:
  /// They are numbered on from `last`.
  explicit Rounds(unsigned workers, std::uint64_t last = 0)
      : slots_(workers),
        groups_(workers > workers_in_group ? (workers - 1) / workers_in_group + 1 : 0),
        group_sums_(groups_.size()),
        round_(last) {}

  /// Opens a round. No worker may be running; relaxed, since starting them publishes all this.
  void open(Result first) {
    result_ = std::move(first);
    for (unsigned group = 0; group < groups_.size(); ++group) refill(group);
    missing_.store(parts(), std::memory_order_relaxed);
    round_.fetch_add(1, std::memory_order_relaxed);
  }

  [[nodiscard]] std::uint64_t round() const {
    return round_.load(std::memory_order_acquire);  // Pairs with the store in `open_next`.
  }
  /// Of the round before. A worker may read it until it reports.
  [[nodiscard]] const Result& result() const { return result_; }

  [[nodiscard]] std::size_t updates_in_round() const { return slots_.size() + groups_.size(); }

  /// Fill this in, then call `count_off`.
  Report& draft(unsigned worker) { return slots_[worker].report; }

  /// True if this was the last report. Its maker then takes the sum, and opens the next round.
  bool count_off(unsigned worker) {
    // Each releases this report, and the sends before it, to the last, who acquires them here.
    if (const unsigned group = worker / workers_in_group; !groups_.empty()) {
      if (groups_[group].missing.fetch_sub(1, std::memory_order_acq_rel) != 1) return false;
      refill(group);
      add_up(std::span(slots_).subspan(std::size_t{group} * workers_in_group, size_of(group)),
             group_sums_[group].report);
    }
    return missing_.fetch_sub(1, std::memory_order_acq_rel) == 1;
  }
  /// Whether all have reported, for a round that another thread closes once other ranks have too.
  [[nodiscard]] bool has_all() const {
    return missing_.load(std::memory_order_acquire) == 0;  // Pairs with each `count_off`.
  }

  /// Reports are summed by their `+=`. Puts each one's `latest` at its worker's place, if `latest`
  /// is not empty.
  Report sum(std::span<const unsigned> places, std::vector<Time>& latest) const {
    for (unsigned worker = 0; !latest.empty() && worker < slots_.size(); ++worker)
      latest[places[worker]] = slots_[worker].report.latest;
    Report all;
    add_up(groups_.empty() ? slots_ : group_sums_, all);
    return all;
  }

  void open_next(Result result) {
    result_ = std::move(result);
    missing_.store(parts(), std::memory_order_relaxed);  // Published by the next line.
    // Pairs with the load in `round`. Only this thread can write it now.
    round_.store(round_.load(std::memory_order_relaxed) + 1, std::memory_order_release);
  }

 private:
  // Two lines apart, since processors fetch lines in pairs.
  static constexpr std::size_t apart = 128;
  struct alignas(apart) Slot {
    Report report;
  };
  struct alignas(apart) Counter {
    std::atomic<unsigned> missing{0};
  };

  [[nodiscard]] std::size_t parts() const {
    return groups_.empty() ? slots_.size() : groups_.size();
  }
  [[nodiscard]] unsigned size_of(unsigned group) const {
    return size_of_group(group, static_cast<unsigned>(slots_.size()));
  }
  /// Published when the next round opens.
  void refill(unsigned group) {
    groups_[group].missing.store(size_of(group), std::memory_order_relaxed);
  }

  static void add_up(std::span<const Slot> slots, Report& sum) {
    for (const Slot& slot : slots) {
      prefetch(&slot);
      prefetch(&slot, 1);
    }
    sum = slots.front().report;
    for (const Slot& slot : slots.subspan(1)) sum += slot.report;
  }

  std::vector<Slot> slots_;
  std::vector<Counter> groups_;  // None if there is only one.
  std::vector<Slot> group_sums_;
  alignas(apart) std::atomic<std::uint64_t> round_;
  Result result_{};
  alignas(apart) std::atomic<std::size_t> missing_{0};
};

}  // namespace tidewarp::detail
