#include "time_warp/time_warp_crew.hpp"

#include <algorithm>
#include <atomic>

namespace tidewarp::detail {

TimeWarpCrew::TimeWarpCrew(Team& team, Roster roster)
    : team_(team),
      roster_(std::move(roster)),
      post_(roster_.size()),
      exchange_(roster_.size(), team.setting.supervisor, team.platform),
      gvt_(team, roster_) {
  const LpTable& lps = team.setting.lps;
  const std::vector<Table<LpId>>& groups = roster_.groups;
  workers_.resize(roster_.size());
  team.platform.on_each(roster_.size(), [&](unsigned worker) {
    Table<Lp*> own;
    own.reserve(groups[worker].size());
    for (const LpId id : groups[worker]) {
      Lp& lp = *own.emplace_back(&lps[id]);
      lp.forget_past();
      lp.cautious = lps.placement(index(id)).cautious || lp.type->never_undone;
    }
    workers_[worker] =
        std::make_unique<Worker>(team, roster_, worker, std::move(own), gvt_, post_, exchange_);
  });
  for (const auto& worker : workers_) steppers_.push_back(worker.get());
}

void TimeWarpCrew::accept(const Event& event, bool mid_instant) {
  // The events left in that instant have paths through events that have run, and a newcomer must be
  // ranked against their keys alone.
  if (mid_instant) {
    for (const auto& worker : workers_) worker->forget_paths();
  }
  workers_[roster_.owners[index(event.target)]]->accept(team_.setting.lps[event.target], event);
}

std::optional<Halt> TimeWarpCrew::run(const Stint& stint) {
  gvt_.begin(stint);
  const std::uint64_t first_round = gvt_.round();
  for (const auto& worker : workers_) worker->begin(stint);
  team_.platform.drive(steppers_);
  team_.rounds += gvt_.round() - first_round;
  team_.updates_in_rounds += (gvt_.round() - first_round) * gvt_.updates_in_round();
  return settle();
}

/// On the workers' own threads if each has a core, so that none frees another's memory.
void TimeWarpCrew::for_each_worker(const std::function<void(Worker&)>& work) {
  if (roster_.size() <= team_.platform.cores() && !team_.platform.is_stepping()) {
    team_.platform.on_each(roster_.size(), [&](unsigned worker) { work(*workers_[worker]); });
  } else {
    for (const auto& worker : workers_) work(*worker);
  }
}

/// With nothing in flight, GVT is exact. All before it has run, and all after it is undone.
std::optional<Halt> TimeWarpCrew::settle() {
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
  for_each_worker([&](Worker& worker) { worker.roll_back_after(cut.earliest); });
  deliver_everything();

  // The workers filled their trays in every round but the last.
  const std::uint64_t round = gvt_.round();
  exchange_.hand_over(round - 1, team_.seat(0));
  for_each_worker([&](Worker& worker) { worker.commit_all(round); });
  exchange_.hand_over(round, team_.seat(0));
  exchange_.clear();
  return halt;
}

void TimeWarpCrew::deliver_everything() {
  // A pass in which nothing arrived may still have sent something, so it takes two.
  for (int quiet_passes = 0; quiet_passes < 2;) {
    ++quiet_passes;
    // Relaxed: the pass ends with all threads having returned.
    std::atomic<bool> arrived = false;
    for_each_worker([&](Worker& worker) {
      if (worker.drain()) arrived.store(true, std::memory_order_relaxed);
    });
    if (arrived.load(std::memory_order_relaxed)) quiet_passes = 0;
  }
}

void TimeWarpCrew::end_run() {
  for_each_worker([](Worker& worker) { worker.drop_checkpoints(); });
}

void TimeWarpCrew::dissolve() {
  end_run();
  for (const auto& worker : workers_) worker->forget_paths();
}

Time TimeWarpCrew::next_time() const {
  Time time = never;
  for (const auto& worker : workers_) time = std::min(time, worker->next_time());
  return time;
}

Time TimeWarpCrew::last_time() const {
  Time time = 0;
  for (const auto& worker : workers_) time = std::max(time, worker->last_time());
  return time;
}

}  // namespace tidewarp::detail
