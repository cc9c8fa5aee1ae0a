#include "time_warp/time_warp_engine.hpp"

#include <algorithm>
#include <tuple>

namespace tidewarp::detail {

TimeWarpEngine::TimeWarpEngine(const Setting& setting) : team_(setting, *this) {
  std::vector<std::vector<Lp*>> groups(team_.size());
  for (std::size_t i = 0; i < setting.lps.size(); ++i) {
    Lp* lp = setting.lps.all()[i];
    if (setting.lps.placement(i).cautious) lp->cautious = true;
    groups[team_.owners[i]].push_back(lp);
  }
  for (unsigned worker = 0; worker < team_.size(); ++worker) {
    workers_.push_back(std::make_unique<Worker>(team_, worker, groups[worker]));
  }
}

void TimeWarpEngine::accept(const Event& event) {
  // A run can end within an instant. The events left in it have paths through events that have run,
  // and a newcomer must be ranked against their keys alone.
  if (event.stamp.time == last_time_) {
    for (const auto& worker : workers_) worker->forget_paths();
  }
  workers_[team_.owners[index(event.target)]]->accept(event);
}

std::optional<Halt> TimeWarpEngine::run(Time end) {
  team_.gvt.begin_run(end);
  drive(end);
  return settle();
}

/// With nothing in flight, GVT is exact. All before it has run, and all after it is undone.
std::optional<Halt> TimeWarpEngine::settle() {
  deliver_everything();
  GvtReport cut;
  std::optional<Halt> halt;
  for (const auto& worker : workers_) {
    GvtReport own;
    worker->describe_earliest(own);
    if (!(own.earliest < cut.earliest)) continue;
    halt = own.halted ? std::optional(worker->first_halt()) : std::nullopt;
    cut = std::move(own);
  }
  for (const auto& worker : workers_) worker->roll_back_after(cut.earliest);
  deliver_everything();

  // The workers filled their trays in every round but the last.
  const std::uint64_t round = team_.gvt.round();
  team_.outputs.hand_over(round - 1);
  for (const auto& worker : workers_) {
    worker->commit_all(round);
    last_time_ = std::max(last_time_, worker->last_time());
  }
  team_.outputs.hand_over(round);
  return halt;
}

void TimeWarpEngine::deliver_everything() {
  // A pass in which nothing arrived may still have sent something, so it takes two.
  for (int quiet_passes = 0; quiet_passes < 2;) {
    ++quiet_passes;
    for (const auto& worker : workers_) {
      worker->cancel_suspended_sends();
      if (worker->drain()) quiet_passes = 0;
    }
  }
}

void TimeWarpEngine::destroy_messages_in_flight() {
  for (unsigned worker = 0; worker < team_.size(); ++worker) {
    while (const std::unique_ptr<Batch> batch = receive(worker)) batch->destroy_messages();
  }
}

Time TimeWarpEngine::next_time() const {
  Time time = never;
  for (const auto& worker : workers_) time = std::min(time, worker->next_time());
  return time;
}

void TimeWarpEngine::count(Report& report) const {
  report.gvt_rounds = team_.gvt.closed_rounds();
  for (unsigned worker = 0; worker < team_.size(); ++worker) {
    report.workers[team_.places[worker]] = workers_[worker]->statistics();
    report.peak_history_bytes += workers_[worker]->peak_bytes();
  }
}

Diagnosis TimeWarpEngine::diagnosis() const {
  const unsigned threads = team_.setting.options.threads;
  const auto by_place = [&]<class T>(const std::vector<T>& by_worker) {
    std::vector<T> spread(threads);
    for (unsigned worker = 0; worker < team_.size(); ++worker) {
      spread[team_.places[worker]] = by_worker[worker];
    }
    return spread;
  };

  Diagnosis diagnosis;
  diagnosis.timeline = team_.timeline.samples();
  for (Diagnosis::Sample& sample : diagnosis.timeline) sample.leads = by_place(sample.leads);
  diagnosis.traffic.assign(threads, std::vector<std::uint64_t>(threads));
  diagnosis.seconds.resize(threads);
  for (unsigned worker = 0; worker < team_.size(); ++worker) {
    workers_[worker]->rollback_recorder().add_to(diagnosis);
    diagnosis.traffic[team_.places[worker]] = by_place(workers_[worker]->traffic());
    diagnosis.seconds[team_.places[worker]] = seconds_of(worker);
  }
  std::ranges::sort(diagnosis.causes, {}, [](const Diagnosis::Cause& cause) {
    return std::tuple(~cause.rolled_back_events, cause.lp, cause.sender);
  });
  return diagnosis;
}

}  // namespace tidewarp::detail
