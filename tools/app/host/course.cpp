#include "tools/app/host/course.hpp"

#include <algorithm>

#include "tidewarp/app/detail/text.hpp"
#include "tidewarp/app/parameters.hpp"
#include "tidewarp/detail/backstage.hpp"
#include "tidewarp/detail/wire.hpp"
#include "tools/app/host/warnings.hpp"

namespace tidewarp::program {
namespace {

using app::detail::text_of;
using detail::Backstage;

/// It ended where it would under any `until`.
bool was_stopped(const Report& report) {
  return report.stop_reason == StopReason::stopped || report.stop_reason == StopReason::interrupted;
}

}  // namespace

Course::Course(const Route& route, Ranks ranks, Time end, GraphValues& graph_values)
    : route_(route),
      ranks_(std::move(ranks)),
      end_(end),
      graph_values_(graph_values),
      goal_(route.resume == nullptr ? nullptr : route.resume->last_for(end)) {
  if (route.save != nullptr) keeper_.emplace(*route.save, end, !ranks_ || ranks_->rank == 0);
}

void Course::begin(Simulation& simulation) {
  try {
    if (keeper_) Backstage(simulation).check_savable();
  } catch (const SnapshotError& error) {
    throw app::InputError("cannot save '" + route_.save->path + "': " + error.what());
  }
}

Report Course::drive(Simulation& simulation, Time until) {
  if (is_interrupted_) {
    simulation.interrupt();
    return simulation.run_until(std::max(until, simulation.now()));
  }
  const double begun = steady_seconds();
  const Stage stage{calls_++, until};
  const Stage* const saved = is_catching_up() ? route_.resume->stage_of(stage.call) : nullptr;
  if (is_catching_up()) Backstage(simulation).mute_traces(true);
  if (saved != nullptr) restore(simulation, *saved, until);
  if (keeper_) {
    keeper_->begin_call(simulation, saved == nullptr ? std::span<const Piece>()
                                                     : route_.resume->journals_of(*saved));
  }
  const bool is_over = saved != nullptr && saved->is_finished && was_stopped(simulation.report());
  Report report = is_over ? simulation.report() : run(simulation, stage);
  if (is_interrupted_) return report;
  if (is_catching_up() && stage.call == goal_->call) arrive(simulation);
  if (keeper_) end_call(simulation, stage, saved, steady_seconds() - begun);
  return report;
}

void Course::restore(Simulation& simulation, const Stage& saved, Time until) {
  const Snapshot& snapshot = *route_.resume;
  snapshot.restore(simulation, saved);
  const Report report = simulation.report();
  if (until < report.time || (until == report.time && saved.until > until && was_stopped(report))) {
    snapshot.refuse("it was saved at t=" + text_of(report.time) +
                    ", and this run ends at t=" + text_of(until) + "; give a later --end");
  }
  if (&saved == goal_) {
    arrive(simulation);
  } else if (until != saved.until && !was_stopped(report) && saved.until != snapshot.end()) {
    snapshot.refuse("the model then ran until t=" + text_of(saved.until) +
                    " where it now runs until t=" + text_of(until) + "; give the same --end");
  }
}

void Course::arrive(Simulation& simulation) {
  graph_values_ = goal_->marks.graph_values;
  goal_ = nullptr;
  Backstage backstage(simulation);
  backstage.mute_traces(false);
  if (route_.fresh_seed) backstage.reseed(*route_.fresh_seed);
}

Report Course::run(Simulation& simulation, const Stage& stage) {
  while (true) {
    poll(simulation);
    Report report = simulation.run_until(stage.until);
    if (report.stop_reason != StopReason::interrupted) return report;
    is_interrupted_ = on_any_rank(has_signal());
    const bool pauses = on_any_rank(std::exchange(wants_pause_, false));
    if (keeper_ && (pauses || is_interrupted_) && !is_catching_up()) {
      Stage so_far = stage;
      so_far.marks = marks();
      keeper_->save(simulation, std::move(so_far));
      if (!is_interrupted_ && !keeper_->failure().empty()) warn(keeper_->failure());
    }
    if (is_interrupted_ || !pauses) return report;
  }
}

void Course::end_call(Simulation& simulation, Stage stage, const Stage* saved, double seconds) {
  const Report report = simulation.report();
  stage.is_finished = true;
  stage.reached_end = !was_stopped(report) && stage.until == end_;
  const bool is_first_cut = stage.reached_end && !std::exchange(has_reached_end_, true);
  // A run that the model itself interrupts would not end at the same place again.
  const bool is_needed =
      saved != nullptr || is_first_cut || report.stop_reason == StopReason::interrupted;
  const bool writes = !ranks_ || ranks_->rank == 0;
  stage.has_image = on_any_rank(writes && (is_needed || keeper_->is_worth_an_image(seconds)));
  if (!is_catching_up()) {
    stage.marks = marks();
  } else if (saved != nullptr) {
    stage.marks = saved->marks;
  }
  keeper_->end_call(simulation, std::move(stage));
}

void Course::poll(Simulation& simulation) {
  wants_pause_ |= keeper_ && !is_catching_up() && keeper_->is_due();
  if (wants_pause_) Backstage::pause(simulation);
  if (has_signal()) simulation.interrupt();
}

double Course::poll_seconds() const {
  return std::min(0.05, route_.save == nullptr ? never : route_.save->every_seconds);
}

std::string Course::finish() {
  if (is_catching_up() && !is_interrupted())
    route_.resume->refuse("the model has ended before the place where it was saved");
  if (!keeper_) return {};
  if (!is_interrupted_ && !is_catching_up()) keeper_->save();
  return keeper_->failure();
}

bool Course::on_any_rank(bool own) const {
  if (!ranks_) return own;
  return std::ranges::count(detail::meet(*ranks_, "has paused a run", own ? "yes" : ""), "yes") > 0;
}

Marks Course::marks() const { return {route_.save->mark_files(), graph_values_}; }

}  // namespace tidewarp::program
