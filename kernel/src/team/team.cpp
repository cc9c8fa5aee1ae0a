#include "team/team.hpp"

#include <algorithm>
#include <new>

#include "run/backlog.hpp"
#include "support/limits.hpp"

namespace tidewarp::detail {

Team::Team(const Setting& given, Platform& runs_on, const Table<WorkerId>& homes)
    : setting(given),
      platform(runs_on),
      // An emulated schedule must not depend on the machine.
      memory(given.options.engine == Engine::emulated
                 ? never
                 : std::min(machine_memory(), read_group_limits().bytes)),
      guard(given.options,
            static_cast<double>(budget_among(given.options.threads)) * given.options.threads),
      homes_(homes),
      seats_(given.options.threads) {
  seats_[0] = std::make_unique<Seat>(setting, 0, homes_);
  made_.push_back(seats_[0].get());
}

void Team::take_on_lps() {
  auto* const all =
      static_cast<Statistics*>(std::calloc(setting.lps.size() + 1, sizeof(Statistics)));
  if (all == nullptr) throw std::bad_alloc();
  for (std::size_t i = 0; i < known_lps_; ++i) {
    if (rollbacks_[i] != Statistics{}) all[i] = rollbacks_[i];
  }
  rollbacks_.reset(all);
  known_lps_ = setting.lps.size();
  for (Seat* seat : made_) seat->executor.refresh();
}

std::int64_t Team::backlog_among(unsigned workers) const {
  return (backlog_limit(setting.options, setting.lps) - backlog) / workers;
}

void Team::take_seats(const Roster& roster) {
  const auto places = std::span(roster.places).first(roster.workers());
  if (std::ranges::all_of(places, [&](unsigned place) { return seats_[place] != nullptr; })) return;
  platform.on_each(roster.workers(), [&](unsigned worker) {
    const unsigned place = roster.places[worker];
    if (!seats_[place]) seats_[place] = std::make_unique<Seat>(setting, place, homes_);
  });
  made_.clear();
  for (const auto& seat : seats_) {
    if (seat) made_.push_back(seat.get());
  }
}

double Team::event_seconds() const {
  double sum = 0;
  for (const Seat* seat : made_) sum += seat->stopwatch.seconds(0).events;
  return sum;
}

Statistics Team::statistics() const {
  Statistics sum;
  for (const Seat* seat : made_) sum += seat->statistics;
  return sum;
}

std::uint64_t Team::messages_between_workers() const {
  std::uint64_t sum = 0;
  for (const Seat* seat : made_) sum += seat->messages_sent;
  return sum;
}

void Team::count(Report& report) const {
  report.gvt_rounds = rounds;
  if (report.engine == Engine::emulated) report.estimated_seconds = platform.seconds();
  for (const Seat* seat : made_) {
    report.workers[seat->place] = seat->statistics;
    report.peak_history_bytes += seat->peak_bytes;
    report.events_without_history += seat->events_without_history;
  }
}

Diagnosis Team::diagnosis() const {
  const unsigned threads = setting.options.threads;
  Diagnosis diagnosis{.timeline = timeline.samples(),
                      .alone = alone,
                      .in_windows = in_windows,
                      .mail{.atomic_updates = updates_in_rounds}};
  diagnosis.traffic.assign(threads, std::vector<std::uint64_t>(threads));
  diagnosis.seconds.resize(threads);
  // A worker that has LPs and was parked all along has no seat.
  for (const WorkerId home : homes_) diagnosis.seconds[home].idle = platform.seconds();
  std::vector<const PhaseSampler*> samplers;
  for (const Seat* seat : made_) {
    seat->recorder.add_to(diagnosis);
    std::copy_n(seat->traffic.begin(), std::min<std::size_t>(seat->traffic.size(), threads),
                diagnosis.traffic[seat->place].begin());
    diagnosis.seconds[seat->place] = seat->stopwatch.seconds(platform.seconds());
    diagnosis.output.count += seat->output.count;
    diagnosis.output.seconds += seat->output.seconds;
    diagnosis.mail.notices += seat->mail.notices;
    diagnosis.mail.atomic_updates += seat->mail.atomic_updates;
    diagnosis.mail.allocations += seat->mail.allocations;
    samplers.push_back(&seat->phases);
  }
  diagnosis.causes = merge_causes(std::move(diagnosis.causes));
  diagnosis.phases = find_phases(samplers, threads);
  return diagnosis;
}

void Team::begin_survey() {
  for (Seat* seat : made_) seat->executor.survey_into(&seat->survey);
}

Survey Team::end_survey() {
  Survey all;
  for (Seat* seat : made_) {
    seat->executor.survey_into(nullptr);
    all.merge(std::exchange(seat->survey, {}));
  }
  return all;
}

std::size_t Team::budget_among(unsigned workers) const {
  const Options& options = setting.options;
  const auto usual = static_cast<std::size_t>(std::min(0x1p26, memory / 4 / workers));
  return options.max_memory == 0 ? usual : options.max_memory / workers;
}

void Team::count_rollback(Seat& seat, LpId lp, LpId cause, const Statistics& undone) const {
  seat.statistics += undone;
  rollbacks_of(lp) += undone;
  if (setting.options.diagnose) seat.recorder.add(lp, cause, undone.rolled_back_events);
}

}  // namespace tidewarp::detail
