#pragma once

#include "time_warp/past.hpp"

namespace tidewarp::detail {

/// Commits one worker's events that GVT has passed, and frees what was kept to undo them.
class FossilCollector {
 public:
  FossilCollector(Seat& seat, Past& past) : seat_(seat), past_(past) {}
  FossilCollector(const FossilCollector&) = delete;
  FossilCollector& operator=(const FossilCollector&) = delete;
  ~FossilCollector();

  /// Stops at the first record that is not before `gvt`; any behind it wait for a later round.
  void collect(const Stamp& gvt) {
    while (collect_some(gvt)) {
    }
  }

  /// Of the last committed event, or 0.
  [[nodiscard]] Time last_time() const { return last_time_; }

 private:
  bool collect_some(const Stamp& gvt);
  void release_effects(const Record& record);

  Seat& seat_;
  Past& past_;
  Time last_time_ = 0;
};

}  // namespace tidewarp::detail
