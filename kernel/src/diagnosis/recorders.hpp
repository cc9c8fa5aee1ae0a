#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "support/clock.hpp"
#include "tidewarp/diagnosis.hpp"
#include "time_warp/gvt.hpp"

namespace tidewarp::detail {

/// The distances and causes of one worker's rollbacks.
class RollbackRecorder {
 public:
  void add(LpId lp, LpId sender, std::uint64_t events);
  void add_to(Diagnosis& diagnosis) const;

 private:
  std::vector<std::uint64_t> distances_;
  std::map<std::pair<LpId, LpId>, Diagnosis::Cause> causes_;
};

/// Samples of GVT rounds. When full, it drops every other one and samples half as often.
class Timeline {
 public:
  void add(double seconds, const Gvt& gvt);
  [[nodiscard]] const std::vector<Diagnosis::Sample>& samples() const { return samples_; }

 private:
  std::vector<Diagnosis::Sample> samples_;
  std::uint64_t rounds_ = 0;
  std::uint64_t stride_ = 1;
};

/// Charges each moment of one thread to one activity.
class Stopwatch {
 public:
  using Activity = double Diagnosis::Seconds::*;

  void start() { last_ = real_seconds(); }

  /// Returns the activity that it ends.
  Activity turn_to(Activity next) {
    const double now = real_seconds();
    seconds_.*current_ += now - std::exchange(last_, now);
    return std::exchange(current_, next);
  }

  /// The current activity turns out to have been another.
  void rename(Activity activity) { current_ = activity; }

  /// Saving a state takes less time than reading the clock, so only one save in a batch is timed,
  /// and stands for them all.
  template <class Save>
  void time_one_save(const Save& save) {
    const double first = real_seconds();
    const double second = real_seconds();
    save();
    one_save_ = (real_seconds() - second) - (second - first);
  }
  void count_saves(std::size_t saves) {
    seconds_.saving += std::exchange(one_save_, 0) * static_cast<double>(saves);
  }

  [[nodiscard]] Diagnosis::Seconds seconds() const;

 private:
  Diagnosis::Seconds seconds_;
  Activity current_ = &Diagnosis::Seconds::idle;
  double last_ = 0;
  double one_save_ = 0;
};

}  // namespace tidewarp::detail
