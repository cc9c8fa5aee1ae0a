#include "tools/app/report/load_findings.hpp"

#include <algorithm>
#include <set>

#include "tools/app/report/page.hpp"

namespace tidewarp::pages {
namespace {

/// A worker that hosts no LP is not started.
double started_workers(const Report& report) {
  return static_cast<double>(std::clamp<std::size_t>(report.lps, 1, report.threads));
}

bool is_uneven(double busiest_share, const Report& report) {
  return busiest_share * started_workers(report) >= 1.3;
}

std::vector<Peak> uneven_peaks(const RunRecord& run) {
  std::vector<Peak> peaks = run.peaks();
  std::erase_if(peaks, [&](const Peak& peak) { return !is_uneven(peak.share, run.report); });
  return peaks;
}

std::string against_even(const Report& report) {
  return ", where an even share is " + percent(1 / started_workers(report));
}

std::string remedy(const RunRecord& run) {
  if (run.optimism == Optimism::plain) {
    return "Under plain optimism no LP moves; under automatic optimism, the automatic partition "
           "follows the load.";
  }
  if (!run.automatic_partition) {
    return "This partition is fixed; the automatic partition follows the load.";
  }
  return "The automatic partition moves LPs only where that pays, and cannot share out one LP or "
         "an unbreakable group; smaller ones may help.";
}

std::string why_parked(const RunRecord& run) {
  const std::size_t phases = run.peaks().size();
  if (phases == 0) return "The run may have been too short for the kernel to try them.";
  if (2 * uneven_peaks(run).size() >= phases) return "The uneven load leaves them little to do.";
  return std::string("The spread of the load does not explain it: the run may be short, ") +
         (run.emulated() ? "" : "other programs may keep the cores busy, ") +
         "or too little work can be done between messages.";
}

}  // namespace

double parked_share(const RunRecord& run) {
  if (run.optimism == Optimism::plain) return 0;
  return std::max(0.0, 1 - run.report.workers_in_use / started_workers(run.report));
}

std::string why_waiting(const RunRecord& run) {
  const Report& report = run.report;
  if (report.lps < report.threads) {
    return "There are more workers than LPs, and an LP cannot be shared.";
  }
  const std::string wait =
      std::string("wait for one another") + (run.emulated() ? "." : ", or for a free core.");
  if (!uneven_peaks(run).empty()) return "The load is uneven.";
  if (!run.peaks().empty()) return "The load is even in every phase, so they " + wait;
  // A lone worker runs the events of the parked ones, so its count says nothing of the partition.
  if (parked_share(run) > 0.01) return "The workers " + wait;
  const auto busiest = std::ranges::max_element(report.workers, {}, &Statistics::committed_events);
  const double share =
      share_of(busiest->committed_events, report.committed_events - report.loaded_events);
  if (!is_uneven(share, report)) return "The load is even in total, so they may " + wait;
  return "Worker " + std::to_string(busiest - report.workers.begin()) + " commits " +
         percent(share) + " of the events" + against_even(report) + "; another partition may help.";
}

std::optional<std::string> on_parking(const RunRecord& run) {
  const double workers = started_workers(run.report);
  if (workers < 2) return std::nullopt;
  const double parked = parked_share(run) * workers / (workers - 1);
  if (parked <= 0.5) return std::nullopt;
  return "The workers beyond the first were parked for " + percent(parked) + " of their time. " +
         why_parked(run);
}

std::optional<std::string> on_phases(const RunRecord& run) {
  const std::vector<Peak> uneven = uneven_peaks(run);
  if (uneven.empty()) return std::nullopt;
  const Peak& worst = *std::ranges::max_element(uneven, {}, &Peak::share);
  std::set<std::size_t> busiest;
  for (const Peak& peak : uneven) busiest.insert(peak.worker);
  return "The load is uneven in " + std::to_string(uneven.size()) + " of " +
         std::to_string(run.peaks().size()) + " phases" +
         (busiest.size() > 1 ? ", and moves between workers" : "") +
         ". At worst, from t=" + rounded(worst.begin) + " to t=" + rounded(worst.end) +
         ", worker " + std::to_string(worst.worker) + " has " + percent(worst.share) + " of it" +
         against_even(run.report) + ". " + remedy(run);
}

}  // namespace tidewarp::pages
