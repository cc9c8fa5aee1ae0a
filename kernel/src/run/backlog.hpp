#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>

#include "lp/lp_table.hpp"
#include "tidewarp/options.hpp"

// The backlog is the pending events that were sent with no delay. The event list refuses an event
// that takes it past its limit. Workers cannot know it, so they keep within shares of the limit,
// and otherwise leave the instant to an event list.

namespace tidewarp::detail {

inline std::int64_t backlog_limit(const Options& options, const LpTable& lps) {
  const std::size_t usual = (std::size_t{1} << 24U) + 8 * lps.size();
  const std::size_t limit = options.zero_delay_backlog != 0 ? options.zero_delay_backlog : usual;
  return static_cast<std::int64_t>(std::min(limit, std::size_t{1} << 62U));
}

inline bool counts_in_backlog(const Stamp& stamp) { return stamp.key.generation() != 0; }

/// At a clean cut within the instant `time`, with all events in their pending sets.
inline std::int64_t backlog_at(const Lp& lp, Time time) {
  std::int64_t count = 0;
  if (lp.next_time() != time) return 0;
  lp.pending.for_each([&](const Pending& entry) {
    count += entry.time() == time && counts_in_backlog(entry.stamp()) ? 1 : 0;
  });
  return count;
}

inline std::int64_t backlog_at(const LpTable& lps, Time time) {
  std::int64_t count = 0;
  for (const Lp* lp : lps.all()) count += backlog_at(*lp, time);
  return count;
}

inline std::exception_ptr backlog_error(std::int64_t limit) {
  return std::make_exception_ptr(std::length_error(
      "more than the limit of " + std::to_string(limit) +
      " zero-delay events are waiting; if events multiply with no delay, give them one, "
      "and otherwise raise Options::zero_delay_backlog"));
}

/// No less than one worker's part of the backlog at any stamp from GVT on: all that it has sent
/// with no delay at such times.
class BacklogShare {
 public:
  explicit BacklogShare(std::int64_t most) : left_(most) {}

  /// For one such send. False if it is one too many.
  bool add(Time time) {
    open_.latest = std::max(open_.latest, time);
    ++open_.sends;
    return --left_ >= 0;
  }

  /// Once a round.
  void forget_before(Time gvt) {
    if (open_.sends != 0) {
      if (closed_.empty() || closed_.back().latest < open_.latest)
        closed_.push_back({open_.latest, 0});
      closed_.back().sends += std::exchange(open_, {}).sends;
    }
    auto kept = closed_.begin();
    for (; kept != closed_.end() && kept->latest < gvt; ++kept) left_ += kept->sends;
    closed_.erase(closed_.begin(), kept);
  }

 private:
  struct Stretch {
    Time latest = 0;
    std::int64_t sends = 0;
  };

  std::int64_t left_;
  Stretch open_;
  Table<Stretch> closed_;  // Ever later.
};

}  // namespace tidewarp::detail
