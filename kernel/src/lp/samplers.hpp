#pragma once

#include <cstdint>
#include <vector>

#include "lp/lp.hpp"
#include "support/hash.hpp"

namespace tidewarp::detail {

/// A message from one LP to another.
struct Link {
  LpId from;
  LpId to;
  Time delay;
};

/// What some events cost, and whom they sent to.
struct Survey {
  struct Sample {
    Time time;
    std::uint64_t step;  // Its priority and generation.
    LpId lp;
    float nanoseconds;
  };

  void add(const Event& event, const Frame& frame, double nanoseconds) {
    samples.push_back(
        {event.stamp.time, event.stamp.key.high, event.target, static_cast<float>(nanoseconds)});
    for (const Event* sent : frame.sends) {
      if (sent->target == event.target) continue;
      links.push_back({event.target, sent->target, sent->stamp.time - event.stamp.time});
    }
  }
  [[nodiscard]] bool wants_more() const { return samples.size() + links.size() < 1U << 20U; }

  void merge(Survey other) {
    if (samples.empty()) std::swap(*this, other);
    samples.insert(samples.end(), other.samples.begin(), other.samples.end());
    links.insert(links.end(), other.links.begin(), other.links.end());
  }

  Table<Sample> samples{};
  Table<Link> links{};
};

/// When each worker's LPs had events. When full, it drops every other sample and picks half as
/// often.
class PhaseSampler {
 public:
  struct Sample {
    Time time;
    WorkerId home;
  };

  /// `homes` has each LP's worker, and may change between stints.
  explicit PhaseSampler(const Table<WorkerId>& homes) : homes_(&homes) {}

  void see(const Event& event) {
    if (--left_ != 0) return;
    // At uneven gaps, so that it cannot fall into step with a model.
    left_ = 1 + scramble(++picked_) % (2 * stride_ - 1);
    samples_.push_back({event.stamp.time, (*homes_)[index(event.target)]});
    if (samples_.size() < most) return;
    // One of each pair, by lot: LPs that take turns would otherwise lose every sample of one.
    for (std::size_t i = 0; i < most / 2; ++i) samples_[i] = samples_[2 * i + scramble(i) % 2];
    samples_.resize(most / 2);
    stride_ *= 2;
  }

  [[nodiscard]] const Table<Sample>& samples() const { return samples_; }
  /// The events that each sample stands for.
  [[nodiscard]] double weight() const { return static_cast<double>(stride_); }

 private:
  static constexpr std::size_t most = 16'384;

  const Table<WorkerId>* homes_;
  std::uint64_t stride_ = 1;
  std::uint64_t left_ = 1;
  std::uint64_t picked_ = 0;
  Table<Sample> samples_;
};

}  // namespace tidewarp::detail
