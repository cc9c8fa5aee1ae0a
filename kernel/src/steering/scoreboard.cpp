#include "steering/scoreboard.hpp"

#include <algorithm>

namespace tidewarp::detail {

double cost_of(const Outcome& outcome) {
  return std::max(outcome.seconds, 1e-9) /
         static_cast<double>(std::max<std::uint64_t>(outcome.committed_events, 1));
}

Scoreboard::Scoreboard(unsigned most_workers, std::size_t lps) : lps_(static_cast<double>(lps)) {
  for (unsigned workers = most_workers; workers > 1; workers = (workers + 1) / 2) {
    options_.push_back({Way::windows, workers});
    options_.push_back({Way::time_warp, workers});
  }
  options_.push_back({Way::windows, 1});
  options_.push_back({Way::alone, 1});
  leader_ = &options_.back();
}

Option& Scoreboard::find(Way way, unsigned workers) {
  return *std::ranges::find_if(options_, [&](const Option& option) {
    return option.way == way && option.workers == workers;
  });
}

double Scoreboard::slice_seconds() const {
  return std::max({1.2e-3, 2e-8 * lps_ / haste(), 8 * event_seconds_});
}

void Scoreboard::measure(const Outcome& outcome) {
  led_seconds_ = 0.9 * led_seconds_ + outcome.seconds + outcome.one_off_seconds;
  lost_seconds_ = 0.9 * lost_seconds_ + outcome.lost_seconds;
  losses_ += outcome.lost ? 1 : 0;

  const double seconds = std::max(outcome.seconds, 1e-9);
  const double cost = cost_of(outcome);
  const bool is_first = recent_.seconds == 0;
  // While the cost falls fast, as when caches fill, any rival would win just by coming later.
  unsettled_ = !is_first && cost > 0.75 * leader_->cost ? 0 : unsettled_ + 1;
  least_cost_ = std::min(1.1 * least_cost_, cost);

  const double busy = std::clamp(outcome.busy_seconds / seconds / leader_->workers, 0.05, 1.0);
  const auto events = static_cast<double>(std::max<std::uint64_t>(outcome.committed_events, 1));
  const double efficiency = events / (events + static_cast<double>(outcome.rolled_back_events));
  // A step that ends a window also reports, which takes several transfers between cores.
  const double reporting =
      leader_->workers == 1 ? 0 : 1.5e-6 * static_cast<double>(outcome.windows);
  const double useful = std::max(busy - reporting / seconds, busy / 2) * efficiency;
  const double messages = 4e-8 * static_cast<double>(outcome.messages_between_workers);

  is_chatty_ = static_cast<double>(outcome.messages_between_workers) > 0.15 * events;

  // Long enough to take in the stalls of a core that is shared with another program, unless it is
  // the events themselves that have become much cheaper.
  const bool is_new_phase = is_first || cost * useful * leader_->workers < 0.4 * event_seconds_;
  const double kept = is_new_phase ? 0 : std::min(0.6, std::max(0.012, seconds) / recent_.seconds);
  recent_ = {kept * recent_.seconds + seconds, kept * recent_.events + events,
             kept * recent_.useful_seconds + useful * seconds,
             kept * recent_.wasted_seconds + (1 - busy) * seconds + messages / leader_->workers};
  leader_->cost = recent_.seconds / recent_.events;

  // As the model's events get dearer or cheaper, so would they for every option.
  const double before =
      std::exchange(event_seconds_, leader_->cost * leader_->workers * useful_share());
  for (Option& option : options_) {
    if (&option == leader_ || unsettled_ > 0) continue;
    option.cost *= event_seconds_ / before;
    option.drift *= event_seconds_ / before;
    // History weighs less beside dearer events, so what more workers once did says little now.
    if (option.drift > 1.5 && option.workers > leader_->workers) option.cost = never;
  }
}

/// It may have had only a bad moment, so it is remembered by its best. But if it had won only by a
/// good one, it must wait the longer.
void Scoreboard::depose_leader(double winners_cost, double now) {
  Option& loser = *leader_;
  const double reign = now - crowned_at_;
  const double slices = reign / slice_seconds();
  if (slices > 200 && !loses_too_often()) {
    loser.patience = 1;
  } else if (loser.left_at > -never || loses_too_often()) {
    loser.patience = std::min(2 * loser.patience, most_patience);
  }
  const double slower = loser.cost < never ? std::max(0.0, 1 - winners_cost / loser.cost) : 0;
  loser.wasted_seconds = lost_seconds_ + slower * std::min(reign, 8 * slice_seconds());
  if (!loses_too_often()) loser.cost = std::min(loser.cost, least_cost_);
  loser.left_at = now;
  if (reign < 24 * slice_seconds() || loses_too_often()) spend(loser.wasted_seconds);
  loser.drift = 1;
}

void Scoreboard::crown(Option& option, const Outcome* outcome, double now) {
  if (&option != leader_) {
    depose_leader(outcome == nullptr ? leader_->cost : cost_of(*outcome), now);
    leader_ = &option;
    crowned_at_ = now;
    led_seconds_ = lost_seconds_ = 0;
    losses_ = 0;
  }
  recent_ = {};
  least_cost_ = never;
  if (outcome != nullptr) measure(*outcome);
}

void Scoreboard::reconsider(unsigned repartitioned) {
  for (Option& option : options_) {
    option.has_plan = true;
    if (option.workers == repartitioned && &option != leader_) option.cost = never;
  }
}

Option* Scoreboard::due_for_trial(double now, unsigned cores) {
  Option* best = nullptr;
  for (Option& option : options_) {
    if (!is_rival(option, cores) || !is_due(option, now)) continue;
    if (best == nullptr || expected_cost(option) < expected_cost(*best)) best = &option;
  }
  return best;
}

bool Scoreboard::is_favourite(const Option& option) const {
  return leader_->left_at == -never && leader_->way == Way::alone && option.left_at == -never &&
         ((option.way == Way::windows && option.workers > 1) ||
          expected_cost(option) < 0.7 * leader_->cost);
}

bool Scoreboard::is_rival(const Option& option, unsigned cores) const {
  if (&option == leader_ || !option.has_plan || option.workers > cores) return false;
  // History can buy back only time in which workers wait, or work in vain.
  if (option.way == Way::time_warp && leader_->way == Way::windows &&
      option.workers <= leader_->workers && useful_share() > 0.7 &&
      leader_->cost < 1.3 * least_cost_) {
    return false;
  }
  // Of the numbers between one and all, only those next to the leader's, or to a poor "all".
  const unsigned near = leader_->workers > 1 ? leader_->workers : std::min(most_workers(), cores);
  return option.workers == 1 || option.workers == most_workers() ||
         (2 * option.workers >= near && option.workers <= 2 * near);
}

/// What an event takes in each way, on one worker, where alone it takes 1. Only a rule of thumb.
double Scoreboard::effort_of(Way way) const {
  if (way == Way::time_warp) return std::min(1.15 + 6e-8 / event_seconds_, 1.7);
  return way == Way::windows ? 0.85 : 1;
}

/// A guess stands in for an option that has not run. It also does for one worker's old cost if it
/// is lower, since one worker loses nothing to waiting.
double Scoreboard::expected_cost(const Option& option) const {
  double guess = event_seconds() * effort_of(option.way) / effort_of(leader_->way) / option.workers;
  // Where a lone worker leads in windows, they have saved more than the rule says.
  if (leader_->way == Way::windows && leader_->workers == 1) guess *= 1.3;
  // Much of what keeps the leader's workers waiting would keep another's too.
  if (option.workers > 1 && leader_->workers > 1) guess /= std::min(useful_share() + 0.25, 1.0);
  const bool is_bounded = option.workers == 1 && leader_->workers > 1;
  return option.cost == never ? guess
         : is_bounded         ? std::min(option.cost, 1.1 * guess)
                              : option.cost;
}

bool Scoreboard::is_due(const Option& option, double now) const {
  const double ratio = expected_cost(option) / leader_->cost;
  const bool hopeful = ratio < clear_gain;
  // An epoch's copies outlast a change of workers, but not one of way.
  const double changing =
      2e-8 * lps_ +
      (option.way == leader_->way ? 0 : option.entry_seconds + leader_->entry_seconds);
  const bool is_new = hopeful && option.left_at == -never;
  if (is_favourite(option)) return true;
  if (leader_->way != Way::alone && unsettled_ > 0 && unsettled_ < (is_floundering() ? 2 : 4))
    return false;
  const bool is_retreat = hopeful && option.workers == 1 && leader_->workers > 1;
  if (is_retreat && is_floundering() && option.patience == 1) return true;
  if (!is_retreat && !can_afford(now, hopeful)) return false;
  if (is_new) return leader_->way == Way::alone || now >= 2 * changing;

  const double slower = 3 * slice_seconds() * std::max(1 - 1 / ratio, 0.1);
  const double price = std::max(option.wasted_seconds, changing + slower);
  const double times = (hopeful ? 3 : wait_for_unhopeful(option, ratio)) * option.patience;
  return now - std::max(option.left_at, 0.0) >= price * std::min(times, 200.0);
}

/// In prices of its trial. More workers have much to gain, and fewer little while the leader's are
/// all at useful work. But memory that passes between threads can make useful work itself slow.
double Scoreboard::wait_for_unhopeful(const Option& option, double ratio) const {
  if (option.workers > leader_->workers || (is_chatty_ && option.way == Way::alone)) return 10;
  if (ratio < 1.3) return 20;
  return useful_share() < 0.8 ? 50 : 150;
}

}  // namespace tidewarp::detail
