#include "steering/governor.hpp"

#include <algorithm>
#include <cstdio>

namespace tidewarp::detail {
namespace {

/// Another option must be this much cheaper to be worth a change.
constexpr double clear_gain = 0.95;

double cost_of(const Outcome& outcome) {
  return std::max(outcome.seconds, 1e-9) /
         static_cast<double>(std::max<std::uint64_t>(outcome.committed_events, 1));
}

void accumulate(Outcome& sum, Outcome more) {
  sum.seconds += more.seconds;
  sum.one_off_seconds += more.one_off_seconds;
  sum.busy_seconds += more.busy_seconds;
  sum.committed_events += more.committed_events;
  sum.messages_between_workers += more.messages_between_workers;
  sum.lost = more.lost;
  sum.surprises = std::move(more.surprises);
  sum.survey.merge(std::move(more.survey));
}

}  // namespace

Governor::Governor(const Setting& setting, Platform& platform, const Table<WorkerId>& homes)
    : platform_(platform), planner_(setting, platform, homes), lps_(static_cast<double>(homes.size())) {
  const auto most = static_cast<unsigned>(std::clamp<std::size_t>(
      planner_.may_move() ? homes.size() : max_threads, 1,
      std::min(setting.options.threads, platform.cores())));
  for (unsigned workers = most; workers > 1; workers = (workers + 1) / 2) {
    options_.push_back({Way::windows, workers});
    options_.push_back({Way::time_warp, workers});
  }
  options_.push_back({Way::windows, 1});
  options_.push_back({Way::alone, 1});
  current_ = &alone();
  plan_ = planner_.plan(Way::alone, 1, 0);

  // A run that is over in a moment should start no thread, unless the user has placed the LPs.
  if (!planner_.may_move() && most > 1) {
    tasks_.push_back({Task::Kind::measure, &options_[1], planner_.plan(Way::time_warp, most, 0), 2e-3});
  }
  tasks_.push_back({Task::Kind::warm_up, current_, plan_, 2e-4});
  tasks_.push_back({Task::Kind::measure, current_, plan_, 3e-4});
}

Directive Governor::next() {
  if (tasks_.empty()) decide();
  const Task& task = tasks_.front();
  return {task.plan, task.seconds - so_far_.seconds, task.kind == Task::Kind::survey};
}

void Governor::learn(Outcome outcome) {
  accumulate(so_far_, std::move(outcome));
  const bool bet_failed = so_far_.lost || !so_far_.surprises.empty();
  if (so_far_.seconds < tasks_.front().seconds && !bet_failed) return;
  Task task = std::move(tasks_.front());
  tasks_.pop_front();
  planner_.remember(so_far_.surprises);
  if (bet_failed && task.option != current_) {
    tasks_.clear();
    task.kind = Task::Kind::trial;
  }
  conclude(task, std::exchange(so_far_, {}));
  if (bet_failed && task.option == current_) replan();
}

void Governor::conclude(const Task& task, Outcome outcome) {
  if (getenv("TW_LOG")) fprintf(stderr, "%7.2f kind %d way %d/%u g%d t%u span %g: %.2f ms (+%.2f) %lu ev cost %.1f busy %.2f msgs %lu lost %d sur %zu\n", platform_.seconds()*1e3, int(task.kind), int(task.option->way), task.option->workers, int(task.plan->bet.groups), task.plan->bet.tier_count, task.plan->bet.span, outcome.seconds*1e3, outcome.one_off_seconds*1e3, outcome.committed_events, cost_of(outcome)*1e9, outcome.busy_seconds/outcome.seconds, outcome.messages_between_workers, outcome.lost, outcome.surprises.size());
  Option& option = *task.option;
  option.entry_seconds = std::max(option.entry_seconds, outcome.one_off_seconds);
  trial_events_ += static_cast<double>(outcome.committed_events);
  switch (task.kind) {
    case Task::Kind::warm_up:
      break;
    case Task::Kind::measure:
      measure(option, outcome);
      break;
    case Task::Kind::trial:
      judge_trial(task, outcome);
      break;
    case Task::Kind::survey:
      use_survey(std::move(outcome.survey),
                 outcome.seconds - static_cast<double>(outcome.committed_events) * option.cost);
  }
}

void Governor::measure(Option& option, const Outcome& outcome) {
  const double cost = cost_of(outcome);
  // One stint counts for only so much, since the machine may have been busy for a moment.
  option.cost = option.cost == never ? cost : (option.cost + std::min(cost, 2 * option.cost)) / 2;
  if (&option != current_) return;
  const double all = std::max(outcome.seconds, 1e-9) * option.workers;
  const double busy = std::clamp(outcome.busy_seconds / all, 0.05, 1.0);
  busy_cost_ = cost * option.workers * busy;
  waste_ = 1 - busy + 4e-8 * static_cast<double>(outcome.messages_between_workers) / all;
}

void Governor::judge_trial(const Task& task, const Outcome& outcome) {
  Option& option = *task.option;
  const double now = platform_.seconds();
  // A bet that has shown its mistake may do better next time.
  const bool learnt = !outcome.surprises.empty();
  if (!learnt) option.cost = cost_of(outcome);
  if (!learnt && !outcome.lost && option.cost < clear_gain * current_->cost) {
    current_->left_at = now;
    current_->wasted_seconds = trial_seconds(*current_) * (1 - option.cost / current_->cost);
    current_ = &option;
    plan_ = task.plan;
    measure(option, outcome);
    return;
  }
  option.left_at = now;
  option.wasted_seconds = std::max(now - trial_began_ - trial_events_ * current_->cost, 0.0);
  option.patience = std::min(2 * option.patience, 64.0);
}

void Governor::use_survey(Survey survey, double overhead) {
  const double begun = platform_.seconds();
  planner_.add(std::move(survey));
  const unsigned workers = workers_to_place();
  const bool moved = planner_.rebalance(workers);
  for (Option& option : options_) {
    option.has_plan = true;
    if (moved && option.workers == workers && &option != current_) option.cost = never;
  }
  if (moved && current_->workers == workers) replan();
  surveyed_at_ = platform_.seconds();
  survey_seconds_ = surveyed_at_ - begun + std::max(overhead, 0.0);
  const bool helped = moved && current_->workers == workers;
  survey_patience_ = helped ? 4 : std::min(3 * survey_patience_, 50.0);
  if (getenv("TW_LOG")) fprintf(stderr, "   survey: moved %d in %.2f ms\n", moved, (surveyed_at_ - begun)*1e3);
}

void Governor::replan() {
  plan_ = planner_.plan(current_->way, current_->workers, event_seconds());
  if (plan_) return;
  current_->has_plan = false;
  current_->left_at = platform_.seconds();
  current_ = &alone();
  plan_ = planner_.plan(Way::alone, 1, 0);
}

void Governor::decide() {
  if (survey_is_due()) {
    const double events = planner_.next_survey(workers_to_place()).events;
    const double seconds = events * (current_->cost + 6e-8 / current_->workers);
    // Costly events tell more each, and a lone worker should not keep the others waiting long.
    const double longest = std::max(2e-3, platform_.seconds() / 4);
    tasks_.push_back({Task::Kind::survey, current_, plan_, std::min(seconds, longest)});
    return;
  }
  if (const char* f = getenv("TW_FORCE")) { //DEBUG
    for (Option& o : options_) if (int(o.way) == f[0]-'0' && o.workers == unsigned(f[1]-'0') && current_ != &o) { auto p = planner_.plan(o.way, o.workers, 1e-7); if (p) {current_ = &o; plan_ = p;} } //DEBUG
  } else //DEBUG
  for (Option& option : options_) {
    if (!trial_is_due(option)) continue;
    trial_began_ = platform_.seconds();
    trial_events_ = 0;
    const auto plan = planner_.plan(option.way, option.workers, event_seconds());
    option.has_plan = plan != nullptr;
    if (!plan) continue;
    tasks_.push_back({Task::Kind::warm_up, &option, plan, trial_seconds(option) / 3});
    tasks_.push_back({Task::Kind::trial, &option, plan, trial_seconds(option) * 2 / 3});
    return;
  }
  const double seconds = std::max(trial_seconds(*current_), std::min(platform_.seconds() / 8, 0.05));
  tasks_.push_back({Task::Kind::measure, current_, plan_, seconds});
}

unsigned Governor::workers_to_place() const {
  return current_->workers > 1 ? current_->workers : options_.front().workers;
}

/// When what a better plan might have saved since the last one would have paid for it.
bool Governor::survey_is_due() const {
  if (surveyed_at_ == -never) return true;
  const double may_save = current_->workers < workers_to_place() ? 0.3
                          : planner_.may_move()                  ? std::max(waste_ - 0.05, 0.02)
                                                                 : 0.02;
  const double price = std::max(survey_seconds_, planner_.next_survey(workers_to_place()).seconds);
  return (platform_.seconds() - surveyed_at_) * may_save >= survey_patience_ * price;
}

/// A guess, for an option that has not run.
double Governor::expected_cost(const Option& option) const {
  if (option.cost < never) return option.cost;
  return event_seconds() / option.workers * (option.way == Way::windows ? 0.8 : 1.6);
}

/// Long enough for the caches to fill, and for each worker to have some events.
double Governor::trial_seconds(const Option& option) const {
  return std::max({3e-3, 3e-8 * lps_, 48 * std::min(event_seconds(), 1.0) * (option.workers > 1 ? 1 : 0.25)});
}

bool Governor::trial_is_due(const Option& option) const {
  if (&option == current_ || !option.has_plan) return false;
  // Of the numbers between one and all, only those next to the current one, or to a poor "all".
  const unsigned most = options_.front().workers;
  const unsigned near = current_->workers > 1 ? current_->workers : most;
  const bool between = option.workers != 1 && option.workers != most;
  if (between && (2 * option.workers < near || option.workers > 2 * near)) return false;

  const double ratio = expected_cost(option) / current_->cost;
  const double now = platform_.seconds();
  const bool hopeful = ratio < clear_gain;
  if (hopeful && option.left_at == -never) return true;
  // An epoch's copies outlast a change of workers, but not one of way.
  const double changing = option.way == current_->way
                              ? 2e-8 * lps_
                              : option.entry_seconds + current_->entry_seconds + 2e-8 * lps_;
  const double slower = trial_seconds(option) * std::max(1 - 1 / ratio, 0.1);
  const double price = std::max(option.wasted_seconds, changing + slower);
  const double wait = price * std::min((hopeful ? 4 : 16) * option.patience, 200.0) * (ratio > 1.5 ? 2 : 1);
  return now - std::max(option.left_at, 0.0) >= wait;
}

}  // namespace tidewarp::detail
