#include "tools/app/report/run_record.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>

#include "tools/app/report/combined_report.hpp"

namespace tidewarp::pages {
namespace {

template <class Item, class Add>
void add_each(std::vector<Item>& sums, const std::vector<Item>& more, Add add) {
  sums.resize(std::max(sums.size(), more.size()));
  for (std::size_t i = 0; i < more.size(); ++i) add(sums[i], more[i]);
}

void add_counts(std::vector<std::uint64_t>& sums, const std::vector<std::uint64_t>& more) {
  add_each(sums, more, [](std::uint64_t& sum, std::uint64_t count) { sum += count; });
}

void add_seconds(Diagnosis::Seconds& sum, const Diagnosis::Seconds& more) {
  for (const Activity& activity : activities) sum.*activity.seconds += more.*activity.seconds;
}

/// Puts `item` in a list of the worst, or merges it with its like from an earlier simulation.
template <class Item, class Same, class Merge, class Loss>
void rank(std::vector<Item>& worst, Item item, Same same, Merge merge, Loss loss) {
  if (const auto earlier = std::ranges::find_if(worst, same); earlier != worst.end()) {
    merge(*earlier);
  } else {
    worst.push_back(std::move(item));
  }
  std::ranges::stable_sort(worst, std::greater{}, loss);
  if (worst.size() > RunRecord::kept) worst.pop_back();
}

void add_worst_lps(std::vector<RunRecord::Lp>& worst, const Simulation& simulation) {
  std::vector<std::pair<std::uint64_t, LpId>> losses;
  for (std::uint32_t i = 0; i < simulation.size(); ++i) {
    const std::uint64_t lost = simulation.statistics(LpId{i}).rolled_back_events;
    if (lost > 0) losses.emplace_back(lost, LpId{i});
  }
  std::ranges::sort(losses, std::greater{});
  losses.resize(std::min(losses.size(), RunRecord::kept));
  for (const auto& loss : losses) {
    const LpId id = loss.second;
    const Statistics counts = simulation.statistics(id);
    rank(
        worst, {id, simulation.name_of(id), counts}, [&](const auto& lp) { return lp.id == id; },
        [&](auto& lp) { lp.statistics += counts; },
        [](const auto& lp) { return lp.statistics.rolled_back_events; });
  }
}

void add_worst_causes(std::vector<RunRecord::Cause>& worst, const Simulation& simulation,
                      const std::vector<Diagnosis::Cause>& causes) {
  for (std::size_t i = 0; i < std::min(causes.size(), RunRecord::kept); ++i) {
    const Diagnosis::Cause& next = causes[i];
    rank(
        worst,
        {next, simulation.name_of(next.lp),
         next.sender == no_lp ? "the kernel" : simulation.name_of(next.sender)},
        [&](const auto& c) { return c.counts.lp == next.lp && c.counts.sender == next.sender; },
        [&](auto& c) {
          c.counts.rollbacks += next.rollbacks;
          c.counts.rolled_back_events += next.rolled_back_events;
        },
        [](const auto& c) { return c.counts.rolled_back_events; });
  }
}

}  // namespace

void RunRecord::add(const Simulation& simulation) {
  Diagnosis next = simulation.diagnosis();
  for (Diagnosis::Sample& sample : next.timeline) {
    sample.seconds += emulated() ? report.estimated_seconds : report.run_seconds;
    sample.committed_events += report.committed_events;
    sample.rolled_back_events += report.rolled_back_events;
    diagnosis.timeline.push_back(std::move(sample));
  }
  add_counts(diagnosis.rollback_distances, next.rollback_distances);
  add_each(diagnosis.traffic, next.traffic, add_counts);
  add_each(diagnosis.seconds, next.seconds, add_seconds);
  for (const auto work : {&Diagnosis::alone, &Diagnosis::in_windows, &Diagnosis::output}) {
    (diagnosis.*work).count += (next.*work).count;
    (diagnosis.*work).seconds += (next.*work).seconds;
  }
  diagnosis.mail.notices += next.mail.notices;
  diagnosis.mail.atomic_updates += next.mail.atomic_updates;
  diagnosis.mail.allocations += next.mail.allocations;
  // A model that runs in turns builds the same LPs each time.
  if (diagnosis.extra_ns.empty()) diagnosis.extra_ns = std::move(next.extra_ns);
  diagnosis.critical_path_events += next.critical_path_events;
  add_worst_lps(lps, simulation);
  add_worst_causes(causes, simulation, next.causes);
  const Report latest = simulation.report();
  if (!next.phases.empty() && latest.committed_events >= events_in_phases) {
    diagnosis.phases = std::move(next.phases);
    events_in_phases = latest.committed_events;
  }
  report = combined(report, latest);
  const Options& options = simulation.options();
  optimism = options.optimism;
  automatic_partition = options.partition == Partition::automatic && !options.partition_map;
}

Diagnosis::Seconds RunRecord::total_seconds() const {
  Diagnosis::Seconds total;
  for (const Diagnosis::Seconds& worker : diagnosis.seconds) add_seconds(total, worker);
  return total;
}

std::uint64_t RunRecord::total_traffic() const {
  std::uint64_t total = 0;
  for (const auto& row : diagnosis.traffic) total = std::accumulate(row.begin(), row.end(), total);
  return total;
}

std::vector<Peak> RunRecord::peaks() const {
  std::vector<Peak> found;
  for (const auto& [begin, end, shares] : diagnosis.phases) {
    const auto most = std::ranges::max_element(shares);
    if (most == shares.end() || *most <= 0) continue;
    found.push_back({begin, end, static_cast<std::size_t>(most - shares.begin()), *most});
  }
  return found;
}

double share_of(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

double sum_of(const Diagnosis::Seconds& seconds) {
  double sum = 0;
  for (const Activity& activity : activities) sum += seconds.*activity.seconds;
  return sum;
}

const char* name_of(Engine engine) {
  constexpr std::array names = {"automatic", "sequential", "optimistic", "emulated"};
  return names.at(static_cast<std::size_t>(engine));
}

const char* name_of(Optimism optimism) { return optimism == Optimism::plain ? "plain" : "auto"; }

const char* name_of(StopReason reason) {
  constexpr std::array names = {"end_time", "drained", "stopped", "interrupted", "failed"};
  return names.at(static_cast<std::size_t>(reason));
}

}  // namespace tidewarp::pages
