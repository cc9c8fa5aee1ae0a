#pragma once

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "diagnosis/handler_times.hpp"
#include "diagnosis/phase_loads.hpp"
#include "tidewarp/detail/frame.hpp"

namespace tidewarp::detail {

/// The longest chain of events in which each follows its cause or its LP's previous event. It
/// also shows each event to the other half of the speed-up bound, the loads, and keeps its time.
class CriticalPath {
 public:
  explicit CriticalPath(const LpTable& lps) : times(lps) {}

  void grow_to(std::size_t lps) {
    depth_of_lp_.resize(lps);
    loads_.grow_to(lps);
    times.take_on_new_lps();
  }

  /// For an event that no event caused. Its memory may have been that of an earlier one.
  void add_root(const Event* event) { depth_of_cause_[event] = 0; }

  /// For an event that has just run, and has its effects in `frame`.
  void add(const Event* event, const Frame& frame) {
    std::uint64_t& depth = depth_of_lp_[index(event->target)];
    depth = std::max(depth, depth_of_cause_[event]) + 1;
    length_ = std::max(length_, depth);
    for (const Event* sent : frame.sends) depth_of_cause_[sent] = depth;
    for (const Event* timer : frame.timers) depth_of_cause_[timer] = depth;
    loads_.add(event->target, event->stamp.time);
  }

  [[nodiscard]] std::uint64_t length() const { return length_; }
  [[nodiscard]] const PhaseLoads& loads() const { return loads_; }

  HandlerTimes times;

 private:
  std::vector<std::uint64_t> depth_of_lp_;
  std::unordered_map<const Event*, std::uint64_t> depth_of_cause_;
  std::uint64_t length_ = 0;
  PhaseLoads loads_;
};

}  // namespace tidewarp::detail
