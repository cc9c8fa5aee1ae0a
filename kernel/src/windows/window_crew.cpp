#include "windows/window_crew.hpp"

#include <algorithm>
#include <ranges>

#include "team/moving_in.hpp"

namespace tidewarp::detail {

WindowCrew::WindowCrew(Team& team, Roster roster, Bet bet)
    : team_(team),
      roster_(std::move(roster)),
      bet_(std::move(bet)),
      calm_since_(team.platform.seconds()) {
  hire_workers(true);
}

void WindowCrew::reassign(Roster roster, Bet bet) {
  dissolve();
  workers_.clear();
  roster_ = std::move(roster);
  bet_ = std::move(bet);
  move_in(team_, roster_, false);
  hire_workers(false);
}

void WindowCrew::hire_workers(bool from_another_crew) {
  workers_.clear();
  steppers_.clear();
  // An LP knows by the number of the round in which it last ran whether it is saved.
  const std::uint64_t last_round = windows_ ? windows_->round() : 0;
  windows_.emplace(team_, roster_, bet_, last_round);
  post_.emplace(roster_.size());
  exchange_.emplace(roster_.size(), team_.setting.supervisor, team_.platform);

  for (const unsigned place : std::span(roster_.places).first(roster_.workers())) {
    Epoch& epoch = epochs_.try_emplace(place, team_, team_.seat(place)).first->second;
    if (epoch.number() != team_.epochs) epoch.begin(team_.epochs);
  }
  const std::vector<Table<LpId>>& groups = roster_.groups;
  const WindowWorker::Common common{team_,  roster_,    bet_,       *windows_,
                                    *post_, *exchange_, calm_since_};
  workers_.resize(roster_.workers());
  team_.platform.on_each(roster_.workers(), [&](unsigned worker) {
    std::vector<Table<Lp*>> by_tier(bet_.tier_count);
    by_tier.front().reserve(groups[worker].size());
    for (const LpId id : groups[worker]) {
      Lp& lp = *by_tier[bet_.tier_of(id)].emplace_back(&team_.setting.lps[id]);
      if (!from_another_crew) continue;
      lp.forget_past();
      lp.copied_bytes = SmallState::bytes_of(*lp.type);
    }
    workers_[worker] = std::make_unique<WindowWorker>(
        common, worker, epochs_.at(roster_.places[worker]), std::move(by_tier));
  });
  for (const auto& worker : workers_) steppers_.push_back(worker.get());
}

void WindowCrew::accept(const Event& event, bool mid_instant) {
  if (mid_instant) dissolve();
  const unsigned owner = roster_.owners[index(event.target)];
  if (owner < workers_.size()) workers_[owner]->accept(team_.setting.lps[event.target], event);
}

void WindowCrew::begin_epoch() {
  ++team_.epochs;
  for (auto& [place, epoch] : epochs_) epoch.begin(team_.epochs);
  if (team_.epochs > 1 && Epoch::tag_of(team_.epochs) == 1) {
    for (const auto& worker : workers_) std::ranges::for_each(worker->lps_by_tier(), clear_tags);
  }
  epoch_start_ = {windows_->round() + 1, next_time(), team_.platform.seconds()};
}

std::optional<Halt> WindowCrew::run(const Stint& stint) {
  begin(stint, prepare());
  team_.platform.drive(steppers_);
  finish(stint);
  return std::nullopt;
}

Windows::Opening WindowCrew::prepare() {
  if (!epoch_start_) begin_epoch();
  Frontier earliest;
  copy_seconds_.clear();
  for (const auto& worker : workers_) {
    earliest = std::min(earliest, worker->earliest(true));
    copy_seconds_.push_back(epochs_.at(worker->seat.place).all_copy_seconds());
  }
  const Statistics so_far = team_.statistics();
  return {earliest, {so_far.committed_events, so_far.rolled_back_events}, team_.platform.seconds()};
}

void WindowCrew::begin(const Stint& stint, const Windows::Opening& opening) {
  windows_->begin(stint, opening);
  first_round_ = windows_->round();
  for (const auto& worker : workers_) worker->begin(*epoch_start_);
}

void WindowCrew::finish(const Stint& stint) {
  const Window& last = windows_->current();
  const std::uint64_t round = windows_->round();
  team_.rounds += round - first_round_;
  team_.updates_in_rounds += (round - first_round_) * windows_->updates_in_round();
  if (last.epoch != team_.epochs) epoch_was_forced_ = false;
  team_.epochs = last.epoch;
  epoch_start_ = workers_.front()->epoch_start();
  for (auto& [place, epoch] : epochs_) {
    if (epoch.number() != last.epoch) epoch.begin(last.epoch);  // Its worker is parked.
  }
  exchange_->hand_over(round - 1, team_.seat(0));
  exchange_->hand_over(round, team_.seat(0));
  exchange_->clear();

  one_off_seconds_ = 0;
  surprises_.clear();
  for (std::size_t i = 0; i < workers_.size(); ++i) {
    const double copying = epochs_.at(roster_.places[i]).all_copy_seconds() - copy_seconds_[i];
    if (!epoch_was_forced_) one_off_seconds_ = std::max(one_off_seconds_, copying);
    const Link& shortest = workers_[i]->execution().shortest();
    if (shortest.delay < bet_.span && (last.lost || windows_->outdated())) {
      surprises_.push_back(shortest);
    }
  }
  loss_.reset();
  if (last.lost) {
    loss_ = go_back();
    return;
  }
  for (const auto& worker : workers_) last_time_ = std::max(last_time_, worker->latest());
  if (last.gvt.time < stint.end) last.tally.show(team_, last.gvt.time, windows_->latest_by_place());
}

Loss WindowCrew::go_back() {
  Loss loss{.sound_until = windows_->current().gvt.time, .since = epoch_start_->seconds};
  for (const auto& worker : workers_) {
    loss.at = std::min(loss.at, worker->execution().lost_at());
    last_time_ = std::max(last_time_, worker->epoch_start().latest);
  }
  dissolve();
  drop_tagged_events();
  for (auto& [place, epoch] : epochs_) {
    loss.events += epoch.confirmed;
    loss.records += epoch.records;
    epoch.go_back(epoch_start_->time);
  }
  end_run();
  calm_since_ = team_.platform.seconds();
  hire_workers(false);
  return loss;
}

/// Their paths are gone, and with them their order, so a set that has any is built anew.
void WindowCrew::drop_tagged_events() {
  const unsigned tag = Epoch::tag_of(team_.epochs);
  const auto is_tagged = [&](const Pending& entry) { return entry.tag() == tag; };
  Table<Pending> entries;
  for (const LpId id : roster_.groups | std::views::join) {
    Lp* const lp = &team_.setting.lps[id];
    entries.clear();
    lp->pending.for_each([&](const Pending& entry) { entries.push_back(entry); });
    if (std::ranges::none_of(entries, is_tagged)) continue;
    lp->pending.clear();
    for (const Pending& entry : entries) {
      if (is_tagged(entry)) {
        workers_.front()->seat.executor.destroy(entry.event());
      } else {
        lp->pending.push(entry);
      }
    }
  }
}

void WindowCrew::end_run() {
  for (auto& [place, epoch] : epochs_) epoch.begin(team_.epochs);
  epoch_start_.reset();
  epoch_was_forced_ = true;
}

void WindowCrew::dissolve() {
  for (const auto& worker : workers_) worker->forget_paths();
}

Time WindowCrew::next_time() const {
  Time time = never;
  for (const auto& worker : workers_) time = std::min(time, worker->earliest(false).time);
  return time;
}

}  // namespace tidewarp::detail
