#include "time_warp/time_warp_crew.hpp"

#include <algorithm>
#include <atomic>

#include "run/backlog.hpp"

namespace tidewarp::detail {

TimeWarpCrew::TimeWarpCrew(Team& team, Roster its_roster)
    : roster(std::move(its_roster)),
      post(roster.size()),
      exchange(roster.size(), team.setting.supervisor, team.platform),
      gvt(team, roster),
      team_(team),
      workers_(roster.workers()) {
  const LpTable& lps = team.setting.lps;
  team.platform.on_each(roster.workers(), [&](unsigned worker) {
    Table<Lp*> own;
    own.reserve(roster.groups[worker].size());
    for (const LpId id : roster.groups[worker]) {
      Lp& lp = *own.emplace_back(&lps[id]);
      lp.forget_past();
      lp.cautious = lps.placement(index(id)).cautious || lp.type->never_undone;
    }
    workers_[worker] =
        std::make_unique<Worker>(team, roster, worker, std::move(own), gvt, post, exchange);
  });
  for (const auto& worker : workers_) steppers.push_back(worker.get());
}

void TimeWarpCrew::accept(const Event& event, bool mid_instant) {
  // The events left in that instant have paths through events that have run, and a newcomer must be
  // ranked against their keys alone.
  if (mid_instant) forget_paths();
  const unsigned owner = roster.owners[index(event.target)];
  if (owner < workers_.size()) workers_[owner]->accept(team_.setting.lps[event.target], event);
}

std::optional<Halt> TimeWarpCrew::run(const Stint& stint) {
  begin(stint);
  team_.platform.drive(steppers);
  count_rounds();
  std::optional<Halt> halt = settle();
  // As on the event list, the event's own error comes before the backlog's, and that before a stop.
  std::optional<Halt> overflow = std::exchange(team_.overflow, std::nullopt);
  if (!overflow || (halt && halt->error)) return halt;
  const Setting& setting = team_.setting;
  const bool is_over =
      backlog_at(setting.lps, overflow->time) > backlog_limit(setting.options, setting.lps);
  return is_over ? overflow : halt;
}

/// With nothing in flight, GVT is exact. All before it has run, and all after it is undone.
std::optional<Halt> TimeWarpCrew::settle() {
  repeat_until_quiet([&] { return drain(); });
  GvtReport cut;
  std::optional<Halt> halt;
  lower_to_earliest(cut, halt);
  roll_back_after(cut.earliest);
  repeat_until_quiet([&] { return drain(); });
  commit_all();
  hand_over_the_rest();
  return halt;
}

void TimeWarpCrew::begin(const Stint& stint) {
  gvt.begin(stint);
  first_round_ = gvt.round();
  for (const auto& worker : workers_) worker->begin(stint);
}

void TimeWarpCrew::count_rounds() {
  team_.rounds += gvt.round() - first_round_;
  team_.updates_in_rounds += (gvt.round() - first_round_) * gvt.updates_in_round();
}

/// On the workers' own threads if each has a core, so that none frees another's memory.
void TimeWarpCrew::for_each_worker(const std::function<void(Worker&)>& work) {
  if (roster.workers() <= team_.platform.cores() && !team_.platform.is_stepping()) {
    team_.platform.on_each(roster.workers(), [&](unsigned worker) { work(*workers_[worker]); });
  } else {
    for (const auto& worker : workers_) work(*worker);
  }
}

bool TimeWarpCrew::drain() {
  // Relaxed: the pass ends with all threads having returned.
  std::atomic<bool> arrived = false;
  for_each_worker([&](Worker& worker) {
    if (worker.drain()) arrived.store(true, std::memory_order_relaxed);
  });
  return arrived.load(std::memory_order_relaxed);
}

void TimeWarpCrew::lower_to_earliest(GvtReport& cut, std::optional<Halt>& halt) const {
  for (const auto& worker : workers_) {
    GvtReport own;
    worker->describe_earliest(own);
    if (!(own.earliest < cut.earliest)) continue;
    halt = own.halted ? worker->first_halt() : std::nullopt;
    cut = std::move(own);
  }
}

void TimeWarpCrew::roll_back_after(const PortableStamp& cut) {
  for_each_worker([&](Worker& worker) { worker.roll_back_after(cut); });
}

void TimeWarpCrew::commit_all() {
  // The workers filled their trays in every round but the last.
  const std::uint64_t round = gvt.round();
  exchange.hand_over(round - 1, team_.seat(0));
  for_each_worker([&](Worker& worker) { worker.commit_all(round); });
}

void TimeWarpCrew::hand_over_the_rest() {
  exchange.hand_over(gvt.round(), team_.seat(0));
  exchange.clear();
}

void TimeWarpCrew::end_run() {
  for_each_worker([](Worker& worker) { worker.drop_checkpoints(); });
}

void TimeWarpCrew::dissolve() {
  end_run();
  forget_paths();
}

void TimeWarpCrew::forget_paths() {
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
