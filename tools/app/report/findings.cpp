#include <algorithm>
#include <cmath>

#include "tools/app/report/load_findings.hpp"
#include "tools/app/report/run_page.hpp"

namespace tidewarp::pages {
namespace {

/// Names the largest use of the workers' time that is not committed work.
std::string largest_loss(const RunRecord& run) {
  const Diagnosis::Seconds seconds = run.total_seconds();
  const double total = sum_of(seconds);
  const double efficiency = run.report.efficiency();
  const double undone = seconds.rollback + (seconds.events + seconds.saving) * (1 - efficiency);
  const double parked = std::min(seconds.idle, parked_share(run) * total);
  const std::vector<std::pair<double, std::string>> losses = {
      {undone, "rollbacks and the work that they undo. Put LPs that talk much on one worker."},
      {parked, "the time for which workers were parked."},
      {seconds.idle - parked, "waiting. " + why_waiting(run)},
      {seconds.saving * efficiency,
       "saving states. Keep states small, or hold their large parts in undoable containers."},
      {seconds.messages, "passing " + grouped(run.total_traffic()) +
                             " messages between workers. Put LPs that talk much on one worker."},
      {seconds.gvt, "GVT, fossil collection and output, which weigh most when events are cheap."}};
  const auto& [lost, cause] = *std::ranges::max_element(losses);
  return "Committed events take " + percent(seconds.events * efficiency / total) +
         " of the workers' time. The largest loss, " + percent(lost / total) + ", is " + cause;
}

std::string on_rollbacks(const RunRecord& run) {
  const Report& report = run.report;
  if (report.rollbacks() == 0 && report.rolled_back_events == 0) return "Nothing was rolled back.";
  std::string text = "Efficiency is " + percent(report.efficiency()) +
                     ", and the mean rollback undoes " +
                     rounded(report.mean_rollback_distance(), 3) + " events.";
  if (!run.causes.empty()) {
    const RunRecord::Cause& worst = run.causes.front();
    const LpId sender = worst.counts.sender;
    text += " The largest single cause, with " +
            percent(share_of(worst.counts.rolled_back_events, report.rolled_back_events)) +
            " of the undone events, is " + (sender == no_lp ? "" : "LP ") +
            lp_label(sender, worst.sender_name) + " rolling back LP " +
            lp_label(worst.counts.lp, worst.lp_name) + '.';
  }
  return text;
}

std::string on_optimism(const RunRecord& run) {
  if (run.optimism == Optimism::plain) {
    return "Optimism was plain: Time Warp on all the workers, with a fixed partition.";
  }
  const Report& report = run.report;
  const auto counted = [](std::uint64_t count, const std::string& noun) {
    return grouped(count) + ' ' + noun + (count == 1 ? "" : "s");
  };
  return "Optimism was automatic: on average " + rounded(report.workers_in_use, 3) + " of " +
         counted(report.threads, "worker") + " in use, " + counted(report.moved_lps, "LP") +
         " moved, " +
         percent(share_of(report.events_without_history,
                          report.committed_events - report.loaded_events)) +
         " of the events run with no history, and " + counted(report.lost_bets, "bet") + " lost." +
         (report.lost_bets == 0 ? ""
                                : " The work of a lost bet counts as rolled back by the kernel.");
}

std::string on_scaling(const Scaling& scaling) {
  std::string text = "The critical path holds " + grouped(scaling.critical_path_events) + " of " +
                     grouped(scaling.committed_events) +
                     " events, so with events of equal cost no engine could be more than " +
                     rounded(share_of(scaling.committed_events, scaling.critical_path_events), 3) +
                     " times as fast as one thread.";
  if (scaling.points.empty()) return text;
  if (scaling.withheld) {
    return text +
           " The estimates are withheld, because other programs kept taking the cores while " +
           "the model was timed. Try again on an idle machine.";
  }
  const auto best =
      std::ranges::max_element(scaling.points, {}, &Scaling::Point::estimated_speedup);
  if (best->estimated_speedup <= 1) {
    return text + " By the emulated engine's estimate, no number of workers that it tried beats " +
           "the sequential engine.";
  }
  return text + " The emulated engine's best estimate is a speed-up of " +
         rounded(best->estimated_speedup, 3) + ", on " + std::to_string(best->workers) +
         " workers." +
         (best->estimated_speedup > best->speedup_bound
              ? " It exceeds the bound, since events were measured to cost less in windows than on "
                "the sequential engine."
              : "");
}

}  // namespace

std::vector<std::string> findings(const RunRecord& run, const std::optional<Scaling>& scaling) {
  std::vector<std::string> sentences;
  if (run.report.stop_reason == StopReason::interrupted) {
    sentences.emplace_back("The run was interrupted; these figures cover what it had committed.");
  }
  if (run.emulated()) {
    sentences.emplace_back(
        "The run was emulated: its times are estimates, from the costs that it was given.");
  }
  if (run.report.committed_events == 0) {
    sentences.emplace_back("No event ran.");
  } else if (run.report.engine == Engine::sequential) {
    sentences.emplace_back("The run was sequential, so only the cost of its events limits it.");
  } else {
    if (const auto parking = on_parking(run)) sentences.push_back(*parking);
    if (sum_of(run.total_seconds()) > 0) sentences.push_back(largest_loss(run));
    if (const auto phases = on_phases(run)) sentences.push_back(*phases);
    sentences.push_back(on_rollbacks(run));
    sentences.push_back(on_optimism(run));
  }
  if (scaling && scaling->critical_path_events > 0) sentences.push_back(on_scaling(*scaling));
  return sentences;
}

std::string error_sentence(const Scaling& scaling) {
  if (scaling.two_thread_seconds == 0) {
    return "This process may use only one core, so the estimates' error is not known.";
  }
  return "Real runs took " + rounded(scaling.sequential_seconds, 3) + " s sequentially and " +
         rounded(scaling.two_thread_seconds, 3) +
         " s on two threads. The estimated time for two workers is " +
         percent(std::abs(scaling.two_thread_error)) +
         (scaling.two_thread_error < 0 ? " too short" : " too long") +
         "; expect more error on more workers.";
}

std::string lp_label(LpId id, const std::string& name) {
  return id == no_lp ? name : std::to_string(index(id)) + " (" + name + ')';
}

}  // namespace tidewarp::pages
