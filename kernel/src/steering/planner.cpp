#include "steering/planner.hpp"

#include <algorithm>

#include "placement/balancer.hpp"
#include "placement/partition.hpp"
#include "steering/bookmaker.hpp"

namespace tidewarp::detail {
namespace {

/// To take a sample, and to work through it.
constexpr double sample_seconds = 1e-7;

}  // namespace

Planner::Planner(const Setting& setting, Platform& platform, const Table<WorkerId>& homes)
    : setting_(setting),
      platform_(platform),
      homes_(homes),
      may_move_(is_automatic(setting.options)),
      profile_(homes.size()) {}

void Planner::add(Survey survey) {
  platform_.charge_work(sample_seconds / 2 * static_cast<double>(survey.samples.size()));
  profile_.add(std::move(survey));
  if (may_move_ && !profile_.empty()) talking_pairs_ = profile_.talking_pairs();
}

/// Where each LP talks to a great many others, a cut is dear and seldom finds anything.
bool Planner::traffic_is_sparse() const {
  return talking_pairs_ <= 12 * static_cast<double>(homes_.size());
}

Planner::Errand Planner::next_survey(unsigned workers) const {
  // The first is for a bet. Many workers wait for it, so theirs is just long enough to meet rare
  // messages and to span two of their least windows. To weigh their loads takes a larger one.
  const double for_bet = workers > 4 ? std::max(3000.0, 50.0 * workers) : 3900.0 + 50.0 * workers;
  double events = profile_.empty() ? for_bet : 2000.0 + 1000.0 * workers;
  if (may_move_ && !profile_.empty() && !profile_.is_representative()) {
    events = std::max(events, 4 * static_cast<double>(homes_.size()));
  }
  if (profile_.empty() || !may_move_ || !can_cut_graphs() || !traffic_is_sparse())
    return {events, events * sample_seconds};
  const Survey& last = profile_.surveys().front();
  const double links = std::min(2 * talking_pairs_, 8 * static_cast<double>(homes_.size()));
  const double events_to_a_link =
      static_cast<double>(last.samples.size()) / static_cast<double>(last.links.size() + 1);
  events = std::max(events, links * std::min(events_to_a_link, 4.0));
  return {events, events * sample_seconds +
                      Balancer::seconds_to_cut(homes_.size(), std::min(talking_pairs_, 2 * links),
                                               workers)};
}

Table<WorkerId>& Planner::partition_for(unsigned workers) {
  const auto [entry, is_new] = partitions_.try_emplace(workers);
  Table<WorkerId>& found = entry->second;
  if (!is_new) return found;
  const unsigned threads = setting_.options.threads;
  if (may_move_ && workers > 1 && workers < threads) {
    found = partition(setting_.lps, setting_.options, workers);
  } else {
    // Each worker stands in for those next to it.
    found = homes_;
    for (WorkerId& place : found) place = static_cast<WorkerId>(place * workers / threads);
  }
  return found;
}

bool Planner::rebalance(unsigned workers) {
  if (!may_move_ || workers == 1 || profile_.empty() || !profile_.is_representative()) return false;
  const double seconds = Balancer::seconds_to_cut(
      homes_.size(), std::min(talking_pairs_, static_cast<double>(profile_.link_count())), workers);
  const double now = platform_.seconds();
  const bool is_small = homes_.size() <= 8192;
  const double allowed = traffic_is_sparse() ? 6e-3 / workers + now / (workers > 2 ? 8 : 4)
                         : is_small          ? now / 32
                                             : 0;
  const bool may_cut = can_cut_graphs() && seconds <= allowed;
  if (may_cut) platform_.charge_work(seconds);
  Table<WorkerId>& current = partition_for(workers);
  auto better = Balancer(setting_.lps, profile_, workers).improve(current, may_cut);
  if (better) replaced_ = std::exchange(current, std::move(*better));
  return better.has_value();
}

std::shared_ptr<const Plan> Planner::plan(Way way, unsigned workers, double event_seconds) {
  if (way == Way::alone) return std::make_shared<Plan>();
  Plan plan{way, partition_for(workers), may_move_ && workers > 1};
  if (workers > 1 && !profile_.empty() && profile_.is_representative() &&
      profile_.largest_share(plan.partition, workers) > 0.9) {
    return nullptr;
  }
  if (way == Way::windows) {
    // A lost bet would run events again.
    if (setting_.lps.has_never_undone() || platform_.seconds() < windows_barred_until_)
      return nullptr;
    // Beside costly events history is cheap, and the host would have to wait for whole windows. A
    // small budget has no room for an epoch.
    const std::size_t budget = setting_.options.max_memory;
    if (profile_.empty() || event_seconds > 5e-5 || (budget != 0 && budget / workers < 1U << 18U)) {
      return nullptr;
    }
    // Between workers a round takes microseconds.
    const double fewest =
        workers == 1 ? 8 : workers * std::max(4.0, 1.5e-6 / std::max(event_seconds, 4e-8));
    std::optional<Bet> bet =
        find_bet(setting_.lps, profile_, plan.partition, workers, fewest, is_wary_);
    if (!bet) return nullptr;
    plan.bet = std::move(*bet);
  }
  return std::make_shared<Plan>(std::move(plan));
}

}  // namespace tidewarp::detail
