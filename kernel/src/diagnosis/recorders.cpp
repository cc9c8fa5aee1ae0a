#include "diagnosis/recorders.hpp"

#include <algorithm>
#include <bit>
#include <functional>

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

std::vector<Diagnosis::Cause> merge_causes(std::vector<Diagnosis::Cause> causes) {
  const auto pair = [](const Diagnosis::Cause& cause) { return std::pair(cause.lp, cause.sender); };
  std::ranges::sort(causes, {}, pair);
  std::vector<Diagnosis::Cause> merged;
  for (const Diagnosis::Cause& cause : causes) {
    if (merged.empty() || pair(merged.back()) != pair(cause)) {
      merged.push_back({cause.lp, cause.sender});
    }
    merged.back().rollbacks += cause.rollbacks;
    merged.back().rolled_back_events += cause.rolled_back_events;
  }
  std::ranges::stable_sort(merged, std::greater{}, &Diagnosis::Cause::rolled_back_events);
  return merged;
}

void Timeline::add(Diagnosis::Sample sample) {
  constexpr std::size_t most = 512;
  if (samples_.size() == most) {
    for (std::size_t i = 1; i < most / 2; ++i) samples_[i] = std::move(samples_[2 * i]);
    samples_.resize(most / 2);
    stride_ *= 2;
  }
  // What is run again after a lost bet has been seen already.
  if (samples_.empty() || sample.gvt >= samples_.back().gvt) samples_.push_back(std::move(sample));
}

std::vector<Diagnosis::Phase> find_phases(std::span<const PhaseSampler* const> samplers,
                                          unsigned workers) {
  struct Weighted : PhaseSampler::Sample {
    double events;
  };
  std::vector<Weighted> all;
  double total = 0;
  for (const PhaseSampler* sampler : samplers) {
    for (const auto& sample : sampler->samples()) all.push_back({sample, sampler->weight()});
    total += sampler->weight() * static_cast<double>(sampler->samples().size());
  }
  std::ranges::sort(all, {}, &Weighted::time);

  // With fewer samples for each worker, chance would pass for an uneven load.
  const std::size_t count = std::clamp<std::size_t>(all.size() / 256 / workers, 1, 16);
  std::vector<Diagnosis::Phase> phases;
  double seen = 0;
  for (auto next = all.begin(); next != all.end();) {
    Diagnosis::Phase phase{next->time, next->time, std::vector<double>(workers)};
    const double before = seen;
    const double goal = total * static_cast<double>(phases.size() + 1) / static_cast<double>(count);
    for (; next != all.end() && (seen < goal || next->time == phase.end); ++next) {
      phase.end = next->time;
      phase.shares[next->home] += next->events;
      seen += next->events;
    }
    for (double& share : phase.shares) share /= seen - before;
    phases.push_back(std::move(phase));
  }
  return phases;
}

Diagnosis::Seconds Stopwatch::seconds(double total) const {
  Diagnosis::Seconds spent = seconds_;
  spent.idle = std::max(0.0, total - spent.events - spent.rollback - spent.messages - spent.gvt);
  spent.saving = std::clamp(spent.saving, 0.0, spent.events);
  spent.events -= spent.saving;
  return spent;
}

}  // namespace tidewarp::detail
