#pragma once

#include <atomic>
#include <cstdint>
#include <ranges>
#include <vector>

namespace tidewarp::detail {

/// Rounds that follow one another, with no manager and no lock. A worker reports once in each,
/// whenever it gets to it, and the last to do so makes a `Result` of the reports and opens the
/// next.
template <class Report, class Result>
class Rounds {
 public:
  /// They are numbered on from `last`.
  explicit Rounds(unsigned workers, std::uint64_t last = 0) : slots_(workers), round_(last) {}

  /// Opens a round. No worker may be running; relaxed, since starting them publishes all this.
  void open(Result first) {
    result_ = std::move(first);
    missing_.store(slots_.size(), std::memory_order_relaxed);
    round_.fetch_add(1, std::memory_order_relaxed);
  }

  [[nodiscard]] std::uint64_t round() const {
    return round_.load(std::memory_order_acquire);  // Pairs with the store in `report`.
  }
  /// Of the round before. A worker may read it until it reports.
  [[nodiscard]] const Result& result() const { return result_; }

  /// Fill this in, then call `report`.
  Report& draft(unsigned worker) { return slots_[worker].report; }

  /// True if this was the last report. It has then called `close(reports, result)`, to bring the
  /// result up to date, and opened the next round.
  template <class Close>
  bool report(Close close) {
    // Releases this report, and the sends before it, to the last reporter, who acquires them here.
    if (missing_.fetch_sub(1, std::memory_order_acq_rel) != 1) return false;
    close(slots_ | std::views::transform(&Slot::report), result_);
    missing_.store(slots_.size(), std::memory_order_relaxed);  // Published by the next line.
    // Pairs with the load in `round`. Only this worker can write it now.
    round_.store(round_.load(std::memory_order_relaxed) + 1, std::memory_order_release);
    return true;
  }

 private:
  // Two lines apart, since processors fetch lines in pairs.
  static constexpr std::size_t apart = 128;
  struct alignas(apart) Slot {
    Report report;
  };

  std::vector<Slot> slots_;
  alignas(apart) std::atomic<std::uint64_t> round_;
  Result result_{};
  alignas(apart) std::atomic<std::size_t> missing_{0};
};

}  // namespace tidewarp::detail
