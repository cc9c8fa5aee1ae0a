#include "diagnosis/recorders.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace tidewarp::detail {

void RollbackRecorder::add(LpId lp, LpId sender, std::uint64_t events) {
  const auto bins = static_cast<std::size_t>(std::bit_width(events));
  distances_.resize(std::max(distances_.size(), bins));
  ++distances_[bins - 1];
  Diagnosis::Cause& cause = causes_.try_emplace({lp, sender}, lp, sender).first->second;
  ++cause.rollbacks;
  cause.rolled_back_events += events;
}

void RollbackRecorder::add_to(Diagnosis& diagnosis) const {
  std::vector<std::uint64_t>& all = diagnosis.rollback_distances;
  all.resize(std::max(all.size(), distances_.size()));
  for (std::size_t bin = 0; bin < distances_.size(); ++bin) all[bin] += distances_[bin];
  for (const auto& entry : causes_) diagnosis.causes.push_back(entry.second);
}

void Timeline::add(double seconds, const Gvt& gvt) {
  constexpr std::size_t most = 512;
  const GvtReport& result = gvt.result();
  const Time time = result.earliest.time;
  if (!std::isfinite(time) || rounds_++ % stride_ != 0) return;
  if (samples_.size() == most) {
    for (std::size_t i = 1; i < most / 2; ++i) samples_[i] = std::move(samples_[2 * i]);
    samples_.resize(most / 2);
    stride_ *= 2;
  }
  std::vector<Time> leads = gvt.latest_of_workers();
  for (Time& lead : leads) lead = std::max(0.0, lead - time);
  samples_.push_back({seconds, time, std::move(leads), result.committed_events,
                      result.rolled_back_events, result.history_bytes});
}

Diagnosis::Seconds Stopwatch::seconds() const {
  Diagnosis::Seconds seconds = seconds_;
  seconds.saving = std::clamp(seconds.saving, 0.0, seconds.events);
  seconds.events -= seconds.saving;
  return seconds;
}

}  // namespace tidewarp::detail
