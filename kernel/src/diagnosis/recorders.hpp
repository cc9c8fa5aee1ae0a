#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "lp/samplers.hpp"
#include "support/clock.hpp"
#include "tidewarp/diagnosis.hpp"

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

/// One for each pair of LPs, which may have been on several workers; the most events first.
std::vector<Diagnosis::Cause> merge_causes(std::vector<Diagnosis::Cause> causes);

/// Samples of GVT rounds. When full, it drops every other one and samples half as often.
class Timeline {
 public:
  /// Asked once a round.
  bool wants_sample() { return rounds_++ % stride_ == 0; }
  void add(Diagnosis::Sample sample);
  [[nodiscard]] const std::vector<Diagnosis::Sample>& samples() const { return samples_; }

 private:
  std::vector<Diagnosis::Sample> samples_;
  std::uint64_t rounds_ = 0;
  std::uint64_t stride_ = 1;
};

/// Cuts the samples of all threads into phases.
std::vector<Diagnosis::Phase> find_phases(std::span<const PhaseSampler* const> samplers,
                                          unsigned workers);

/// Charges each moment of one thread to one activity. One that is not running reads no clock.
class Stopwatch {
 public:
  using Activity = double Diagnosis::Seconds::*;

  explicit Stopwatch(bool running) : running_(running) {}
  [[nodiscard]] bool running() const { return running_; }

  /// Returns the activity that it ends.
  Activity turn_to(Activity next) {
    if (!running_) return next;
    const double now = real_seconds();
    seconds_.*current_ += now - std::exchange(last_, now);
    return std::exchange(current_, next);
  }

  /// Ends the current activity. If that found nothing to do, it was idling too.
  void rest(bool worked) {
    if (!worked) current_ = &Diagnosis::Seconds::idle;
    turn_to(&Diagnosis::Seconds::idle);
  }

  /// For time that was measured, or emulated, elsewhere.
  void add(Activity activity, double seconds) { seconds_.*activity += seconds; }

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

  /// What is not accounted for, of `total`, is idle.
  [[nodiscard]] Diagnosis::Seconds seconds(double total) const;

 private:
  bool running_;
  Diagnosis::Seconds seconds_;
  Activity current_ = &Diagnosis::Seconds::idle;
  double last_ = 0;
  double one_save_ = 0;
};

}  // namespace tidewarp::detail
