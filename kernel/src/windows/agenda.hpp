#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "support/huge_pages.hpp"
#include "tidewarp/types.hpp"

namespace tidewarp::detail {

/// The next time of each of many slots, under a shallow tree of minima. It lists the slots that are
/// due by some time in their own order, at a cost that follows their number.
class Agenda {
 public:
  explicit Agenda(std::size_t slots) {
    do {
      const std::size_t blocks = std::max<std::size_t>((slots + fan - 1) / fan, 1);
      levels_.push_back({Table<Time>(blocks * fan, never), Table<std::uint32_t>(blocks * fan + 1)});
      slots = blocks;
    } while (slots > 1);
  }

  [[nodiscard]] Time earliest() const { return least_of(levels_.back(), 0); }

  /// The slot has something at this time.
  void lower(std::size_t slot, Time time) {
    for (Level& level : levels_) {
      level.times[slot] = std::min(level.times[slot], time);
      slot /= fan;
    }
  }

  /// Valid until the next call.
  std::span<const std::uint32_t> due_by(Time time) {
    static constexpr std::uint32_t root = 0;
    std::span<const std::uint32_t> blocks(&root, 1);
    for (std::size_t height = levels_.size(); height-- > 0;) {
      Level& level = levels_[height];
      const Time* const times = level.times.data();
      std::uint32_t* next = level.due.data();
      for (const std::uint32_t block : blocks) {
#pragma GCC unroll 16
        for (std::uint32_t i = 0; i < fan; ++i) {
          *next = block * fan + i;
          next += times[block * fan + i] <= time ? 1 : 0;
        }
      }
      blocks = {level.due.data(), next};
      level.due_count = blocks.size();
    }
    return blocks;
  }

  /// For a slot that was due. `settle` must follow these before anything is asked again.
  void set(std::size_t slot, Time time) { levels_.front().times[slot] = time; }

  void settle() {
    for (std::size_t i = 1; i < levels_.size(); ++i) {
      Level& level = levels_[i];
      for (const std::uint32_t block : std::span(level.due).first(level.due_count)) {
        level.times[block] = least_of(levels_[i - 1], block);
      }
    }
  }

 private:
  static constexpr std::uint32_t fan = 16;

  struct Level {
    Table<Time> times;
    Table<std::uint32_t> due;
    std::size_t due_count = 0;
  };

  static Time least_of(const Level& level, std::size_t block) {
    const Time* const times = &level.times[block * fan];
    const auto of_four = [&](std::size_t i) {
      return std::min(std::min(times[i], times[i + 4]), std::min(times[i + 8], times[i + 12]));
    };
    return std::min(std::min(of_four(0), of_four(1)), std::min(of_four(2), of_four(3)));
  }

  Table<Level> levels_;  // The slots are the first.
};

}  // namespace tidewarp::detail
