#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "tidewarp/detail/event.hpp"
#include "tidewarp/detail/pool.hpp"

namespace tidewarp::detail {

/// The lines that one worker has made batches of. It outlasts crews, whose batches differ in size.
class BatchMemory {
 public:
  /// A row of lines that an earlier crew had, or null.
  Event* take_used(std::size_t lines) {
    for (; row_ < rows_.size(); ++row_, taken_ = 0) {
      if (taken_ + lines > rows_[row_].size()) continue;
      taken_ += lines;
      return &rows_[row_][taken_ - lines];
    }
    return nullptr;
  }

  /// Once `take_used` has failed.
  Event* take_new(std::size_t lines) {
    auto* const batch = static_cast<Event*>(arena_.allocate(lines * sizeof(Event)));
    if (rows_.empty() || rows_.back().data() + rows_.back().size() != batch) {
      rows_.emplace_back(batch, lines);
    } else {
      rows_.back() = {rows_.back().data(), rows_.back().size() + lines};
    }
    row_ = rows_.size();
    lines_ += lines;
    return batch;
  }

  void take_all_back() { row_ = taken_ = 0; }
  /// What a burst of messages took should go back to the system.
  [[nodiscard]] bool is_worth_keeping() const { return lines_ * sizeof(Event) <= most_kept_bytes; }

 private:
  static constexpr std::size_t most_kept_bytes = std::size_t{1} << 20U;

  Arena arena_;
  std::vector<std::span<Event>> rows_;
  std::size_t row_ = 0;
  std::size_t taken_ = 0;  // Of that row.
  std::size_t lines_ = 0;
};

}  // namespace tidewarp::detail
