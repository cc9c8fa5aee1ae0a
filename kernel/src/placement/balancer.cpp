#include "placement/balancer.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "placement/partition.hpp"

namespace tidewarp::detail {
namespace {

/// For each end of a message between workers.
constexpr double message_ns = 20;
/// For an event of an LP whose neighbour in id, and so in memory, is on another worker: each core
/// fetches lines ahead that the other is writing.
constexpr double neighbour_ns = 20;

/// A cut fits the very messages that it was made from, so it is judged by some that it never saw.
constexpr std::size_t held_out = 4;
bool is_held_out(std::size_t link) { return scramble(link) % held_out == 0; }

}  // namespace

Balancer::Balancer(const LpTable& lps, const Profile& profile, unsigned workers)
    : lps_(lps),
      profile_(profile),
      workers_(workers),
      short_delay_(profile.time_for(32 * workers)) {
  const Table<Survey::Sample>& samples = profile.surveys().front().samples;
  double total = 0;
  for (const Survey::Sample& sample : samples) total += sample.nanoseconds;
  const double event_ns = total / static_cast<double>(samples.size());
  short_weight_ = static_cast<std::int32_t>(std::clamp(3 * event_ns / message_ns, 6.0, 60.0));
}

double Balancer::seconds_to_cut(std::size_t lps, double pairs, unsigned workers) {
  return (5e-7 * static_cast<double>(lps) + 4e-7 * pairs + 1e-4) * std::log2(workers);
}

/// A message with little delay costs more: between workers, it makes one wait or roll back.
std::int32_t Balancer::weight_of(const Link& link) const {
  return link.delay <= short_delay_ ? short_weight_ : 1;
}

Balancer::Cost Balancer::cost_of(const Partition& partition, bool with_traffic) const {
  Cost cost;
  double weights = 0;
  double weight = 1;
  for (const Survey& survey : profile_.surveys()) {
    std::vector<Cost> loads(workers_);
    const auto add = [&](WorkerId worker, double nanoseconds) {
      loads[worker].mean += nanoseconds;
      loads[worker].variance += nanoseconds * nanoseconds;
    };
    double total = 1;
    for (const Survey::Sample& sample : survey.samples) {
      const std::size_t lp = index(sample.lp);
      const bool borders = with_traffic && lp > 0 && partition[lp - 1] != partition[lp];
      add(partition[lp], sample.nanoseconds + (borders ? neighbour_ns : 0));
      total += sample.nanoseconds;
    }
    for (std::size_t i = 0; with_traffic && i < survey.links.size(); ++i) {
      const Link& link = survey.links[i];
      const WorkerId from = partition[index(link.from)];
      const WorkerId to = partition[index(link.to)];
      if (from == to || !is_held_out(i)) continue;
      for (const WorkerId end : {from, to}) add(end, held_out * message_ns * weight_of(link));
    }
    const Cost busiest = std::ranges::max(loads, {}, &Cost::mean);
    const double scale = weight * workers_ / total;
    cost.mean += scale * busiest.mean;
    cost.variance += scale * scale * busiest.variance;
    weights += weight;
    weight /= 2;
  }
  return {cost.mean / weights, cost.variance / weights / weights};
}

/// An LP that the survey missed may yet have its turn, so a tenth is spread by the hints.
Table<double> Balancer::loads_in(const Survey& survey) const {
  Table<double> loads(lps_.size());
  double total = 1;
  for (const Survey::Sample& sample : survey.samples) {
    loads[index(sample.lp)] += sample.nanoseconds;
    total += sample.nanoseconds;
  }
  double hints = 1e-9;
  for (std::size_t i = 0; i < loads.size(); ++i) hints += lps_.placement(i).weight;
  for (std::size_t i = 0; i < loads.size(); ++i) {
    loads[i] += total * (0.1 * lps_.placement(i).weight / hints + 1e-12);
  }
  return loads;
}

Balancer::Partition Balancer::cut_by_traffic() const {
  // LPs with unbreakable bonds are one vertex.
  Table<std::uint32_t> vertex_of(lps_.size());
  for (std::size_t i = 1; i < lps_.size(); ++i) {
    vertex_of[i] = vertex_of[i - 1] + (lps_.placement(i).bond == Placement::unbreakable ? 0 : 1);
  }
  const std::size_t vertices = vertex_of.back() + std::size_t{1};

  // Each survey is a phase to balance, so that a hot spot is split along its way.
  Graph graph;
  for (const Survey& survey : profile_.surveys()) {
    const Table<double> loads = loads_in(survey);
    Table<double>& phase = graph.loads.emplace_back(vertices);
    for (std::size_t i = 0; i < loads.size(); ++i) phase[vertex_of[i]] += loads[i];
    for (std::size_t i = 0; i < survey.links.size(); ++i) {
      const Link& link = survey.links[i];
      const std::uint32_t from = vertex_of[index(link.from)];
      const std::uint32_t to = vertex_of[index(link.to)];
      if (from == to || is_held_out(i)) continue;
      graph.edges.push_back({from, to, 4 * weight_of(link)});
    }
  }
  // Neighbours in id belong together, the more so the more both run, and if a bond says so.
  Table<std::int32_t> events(lps_.size());
  for (const Survey& survey : profile_.surveys()) {
    for (const Survey::Sample& sample : survey.samples) ++events[index(sample.lp)];
  }
  for (std::size_t i = 1; i < lps_.size(); ++i) {
    if (vertex_of[i - 1] == vertex_of[i]) continue;
    const std::int32_t bond = lps_.placement(i).bond > 0 ? 2 : 1;
    graph.edges.push_back(
        {vertex_of[i - 1], vertex_of[i], bond + std::min(events[i - 1], events[i]) / 2});
  }

  const Table<WorkerId> parts = cut_graph(graph, workers_);
  Partition partition(parts.empty() ? 0 : lps_.size());
  for (std::size_t i = 0; i < partition.size(); ++i) partition[i] = parts[vertex_of[i]];
  return partition;
}

/// Gives each part the number of the worker that has most of its LPs already.
void Balancer::keep_numbers(Partition& partition, const Partition& current) const {
  std::map<std::pair<WorkerId, WorkerId>, std::size_t> overlaps;
  for (std::size_t i = 0; i < partition.size(); ++i) ++overlaps[{partition[i], current[i]}];
  std::vector<std::pair<std::pair<WorkerId, WorkerId>, std::size_t>> largest(overlaps.begin(),
                                                                             overlaps.end());
  std::ranges::stable_sort(largest, std::greater{}, [](const auto& pair) { return pair.second; });

  constexpr WorkerId none = max_threads;
  Table<WorkerId> numbers(workers_, none);
  std::vector<bool> taken(workers_);
  for (const auto& [pair, count] : largest) {
    if (numbers[pair.first] != none || taken[pair.second]) continue;
    numbers[pair.first] = pair.second;
    taken[pair.second] = true;
  }
  WorkerId free = 0;
  for (WorkerId& number : numbers) {
    if (number != none) continue;
    while (taken[free]) ++free;
    number = free++;
  }
  for (WorkerId& part : partition) part = numbers[part];
}

std::optional<Balancer::Partition> Balancer::improve(const Partition& current, bool may_cut) const {
  constexpr Cost perfect{1, 0};
  Cost cost = cost_of(current, true);
  std::optional<Partition> best;
  const auto consider = [&](Partition partition) {
    if (partition.empty()) return;
    const Cost its_cost = cost_of(partition, true);
    if (!its_cost.is_clearly_below(cost)) return;
    cost = its_cost;
    best = std::move(partition);
  };
  if (perfect.is_clearly_below(cost_of(current, false))) {
    consider(cut_at_weak_bonds(lps_, loads_in(profile_.surveys().front()), workers_));
  }
  if (may_cut && perfect.is_clearly_below(cost)) consider(cut_by_traffic());
  if (best) keep_numbers(*best, current);
  return best;
}

}  // namespace tidewarp::detail
