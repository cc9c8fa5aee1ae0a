#include "steering/governor.hpp"

#include <algorithm>

namespace tidewarp::detail {
namespace {

void accumulate(Outcome& sum, Outcome more) {
  sum.seconds += more.seconds;
  sum.one_off_seconds += more.one_off_seconds;
  sum.busy_seconds += more.busy_seconds;
  sum.committed_events += more.committed_events;
  sum.messages_between_workers += more.messages_between_workers;
  sum.rolled_back_events += more.rolled_back_events;
  sum.windows += more.windows;
  sum.span += more.span;
  sum.lost = more.lost;
  sum.lost_seconds += more.lost_seconds;
  sum.surprises = std::move(more.surprises);
  sum.survey.merge(std::move(more.survey));
}

unsigned most_workers(const Setting& setting, const Platform& platform, bool may_move) {
  const std::size_t useful = may_move ? setting.lps.size() : max_threads;
  const unsigned allowed = std::min(setting.options.threads, platform.cores());
  return static_cast<unsigned>(std::clamp<std::size_t>(useful, 1, allowed));
}

/// Whether many workers have so much pending that their threads are sure to pay.
bool is_large_for(unsigned workers, const LpTable& lps) {
  if (workers <= 4 || lps.size() < 4 * std::size_t{workers}) return false;
  std::size_t events = 0;
  return std::ranges::any_of(lps.all(), [&](const Lp* lp) {
    return (events += lp->pending.size()) >= 512 * std::size_t{workers};
  });
}

}  // namespace

Governor::Governor(const Setting& setting, Platform& platform, const Table<WorkerId>& homes)
    : platform_(platform),
      lps_(homes.size()),
      planner_(setting, platform, homes),
      board_(most_workers(setting, platform, planner_.may_move()), homes.size()),
      plan_(planner_.plan(Way::alone, 1, 0)) {
  // A run that is over in a moment starts no thread, unless the user has placed the LPs.
  const unsigned most = board_.most_workers();
  if (is_large_for(most, setting.lps)) {
    start_all();
    lead(Task::Kind::warm_up, 1e-3);
    return;
  }
  if (most > 1 && !planner_.may_move()) {
    tasks_.push_back({Task::Kind::warm_up, &board_.find(Way::time_warp, most),
                      planner_.plan(Way::time_warp, most, 0), 2e-3});
  }
  const double hurry = std::min(board_.haste(), 8.0);
  lead(Task::Kind::warm_up, 2e-4 / hurry);
  lead(Task::Kind::lead, 3e-4 / hurry);
}

Directive Governor::next() {
  if (tasks_.empty()) decide();
  const Task& task = tasks_.front();
  return {task.plan, task.seconds - so_far_.seconds, task.kind == Task::Kind::survey, task.span};
}

void Governor::learn(Outcome outcome) {
  if (outcome.broke_budget) planner_.bar_windows();
  outcome.lost |= outcome.broke_budget;
  accumulate(so_far_, std::move(outcome));
  const bool bet_failed = so_far_.lost || !so_far_.surprises.empty();
  if (so_far_.seconds < tasks_.front().seconds && tasks_.front().span == never && !bet_failed)
    return;
  const Task task = std::move(tasks_.front());
  tasks_.pop_front();
  outcome = std::exchange(so_far_, {});
  task.option->entry_seconds = std::max(0.99 * task.option->entry_seconds, outcome.one_off_seconds);
  trial_.events += static_cast<double>(outcome.committed_events);
  planner_.remember(task.plan->bet, outcome.surprises);

  time_for_event_ = outcome.span / static_cast<double>(outcome.committed_events + 1);

  const bool leads = task.option == &board_.leader();
  if (bet_failed) tasks_.clear();
  if (task.kind == Task::Kind::trial || (bet_failed && !leads)) {
    judge_trial(task, outcome);
  } else if (bet_failed) {
    if (task.kind == Task::Kind::survey) surveyed_at_ = platform_.seconds();
    board_.measure(outcome);
    board_.loses_too_often() ? fall_back() : replan();
  } else if (task.kind == Task::Kind::warm_up) {
    trial_.warm_up_cost = cost_of(outcome);
    if (leads && surveyed_at_ == -never) hurry_if_costly(outcome);
  } else if (task.kind == Task::Kind::lead) {
    board_.measure(outcome);
  } else if (task.kind == Task::Kind::survey) {
    use_survey(std::move(outcome));
  } else if (task.kind == Task::Kind::probation) {
    judge_partition(outcome);
  }
}

void Governor::decide() {
  const Option& leader = board_.leader();
  const double now = platform_.seconds();
  if (!board_.knows_leader()) {
    lead(Task::Kind::lead, std::max(2e-3, board_.slice_seconds()));
    return;
  }
  if (survey_is_due()) {
    order_survey();
    return;
  }
  if (begin_contest()) return;
  if (scouting_) {
    lead(Task::Kind::lead, 5e-4 / board_.haste());
    return;
  }
  const double longest = std::max(0.03, 24 * board_.slice_seconds());
  // The end of a stint costs Time Warp its speculative work.
  const double length = leader.way == Way::time_warp ? 2 : 1;
  // And many workers the time to stop and to start.
  const double share = leader.workers > 2 ? now / length : now / 8;
  lead(Task::Kind::lead, length * std::max(2 * board_.slice_seconds(), std::min(share, longest)));
}

void Governor::order_survey() {
  const Option& leader = board_.leader();
  const double now = platform_.seconds();
  if (surveyed_at_ == -never && leader.workers == 1) send_scouts();
  const double events = planner_.next_survey(workers_to_place()).events;
  // Costly events tell more each, and a lone worker should not keep the others waiting long.
  const double seconds = events * (leader.cost + 6e-8 / leader.workers);
  lead(Task::Kind::survey,
       std::clamp(seconds, std::min(now / 4, 1.2e-3), std::max(1.5e-3, now / 4)));
  if (leader.workers > 2 && time_for_event_ > 0) tasks_.back().span = events * time_for_event_;
}

void Governor::start_all() {
  const unsigned most = board_.most_workers();
  board_.crown(board_.find(Way::time_warp, most), nullptr, platform_.seconds());
  plan_ = planner_.plan(Way::time_warp, most, 0);
}

/// Beside such events nothing else counts, and the workers should not wait for a few more of them.
void Governor::hurry_if_costly(const Outcome& outcome) {
  const unsigned most = board_.most_workers();
  if (cost_of(outcome) < 0.02 || most == 1 || board_.leader().workers > 1) return;
  board_.measure(outcome);
  start_all();
  tasks_.clear();
}

void Governor::send_scouts() {
  if (board_.most_workers() == 1) return;
  platform_.scout(board_.most_workers());
  scouting_ = true;
}

/// True if another option now has its turn. Parked workers are woken only for cores that have just
/// been seen to be free.
bool Governor::begin_contest() {
  const double now = platform_.seconds();
  unsigned cores = board_.leader().workers > 1 ? board_.most_workers() : 1;
  if (scouting_) {
    cores = platform_.free_cores();
    if (cores == 0) return false;
    scouting_ = false;
    cores_were_taken_ = cores == 1;
    scouts_due_ = now + 2e-3;
  } else if (const Option* next = board_.due_for_trial(now, board_.most_workers());
             next != nullptr && next->workers > cores && now >= scouts_due_) {
    send_scouts();
    return false;
  }
  while (Option* option = board_.due_for_trial(now, cores)) {
    const auto plan = planner_.plan(option->way, option->workers, board_.event_seconds());
    option->has_plan = plan != nullptr;
    if (!plan) continue;
    if (board_.is_favourite(*option)) {
      board_.crown(*option, nullptr, now);
      plan_ = plan;
      // Many workers lose much at the end of a stint.
      if (option->workers <= 8) lead(Task::Kind::warm_up, 1e-3);
      lead(Task::Kind::lead, option->workers > 2 ? 6e-3 : 2e-3);
    } else {
      begin_trial(*option, plan);
    }
    return true;
  }
  return false;
}

void Governor::begin_trial(Option& option, const std::shared_ptr<const Plan>& plan) {
  trial_ = {.began = platform_.seconds()};
  tasks_.push_back({Task::Kind::warm_up, &option, plan, board_.slice_seconds() / 2});
  tasks_.push_back({Task::Kind::trial, &option, plan, board_.slice_seconds()});
}

/// A trial goes on slice by slice, since caches take a while to fill, until it has won or cost too
/// much.
void Governor::judge_trial(const Task& task, const Outcome& outcome) {
  Option& option = *task.option;
  const double now = platform_.seconds();
  const double bar = board_.leader().cost;
  const double cost = cost_of(outcome);
  const double wasted = std::max(now - trial_.began - trial_.events * bar, 0.0);
  const bool sound = !outcome.lost && outcome.surprises.empty();
  const double last_cost = std::exchange(trial_.last_cost, cost);
  const double of_two = (cost + last_cost) / 2;
  if (sound && std::min(1.15 * cost, of_two) < Scoreboard::clear_gain * bar) {
    plan_ = task.plan;
    board_.crown(option, &outcome, now);
    return;
  }
  // LPs that have yet to run here may still lie in another core's cache.
  const bool is_warming =
      (cost < 0.8 * last_cost || trial_.events < 3 * static_cast<double>(lps_)) &&
      outcome.busy_seconds > 0.6 * outcome.seconds * option.workers;
  const double allowance = (is_warming ? 6 : 2) * task.seconds + 2 * option.entry_seconds;
  ++trial_.slices;
  const bool is_hopeless =
      cost > 2 * bar && cost > 0.75 * (last_cost < never ? last_cost : trial_.warm_up_cost);
  if (sound && !is_hopeless && trial_.slices < (is_warming ? 8 : 4) &&
      (wasted < allowance || trial_.slices < 2)) {
    tasks_.push_back(task);
    return;
  }
  // A bet that has shown its mistake may do better next time.
  if (outcome.surprises.empty()) option.cost = std::min(cost, of_two);
  option.left_at = now;
  option.drift = 1;
  option.wasted_seconds = wasted;
  board_.spend(wasted);
  option.patience = std::min(2 * option.patience, Scoreboard::most_patience);
}

unsigned Governor::workers_to_place() const {
  return board_.leader().workers > 1 ? board_.leader().workers : board_.most_workers();
}

/// When what a better plan might have saved since the last one would have paid for it.
bool Governor::survey_is_due() const {
  if (surveyed_at_ == -never) {
    const unsigned workers = board_.leader().workers;
    return workers <= 2 || platform_.seconds() >= 4 * planner_.next_survey(workers).seconds;
  }
  if (!board_.can_afford(platform_.seconds(), board_.leader().workers > 1)) return false;
  double may_save = planner_.may_move() ? std::max(board_.waste() - 0.1, 0.02) : 0.02;
  if (board_.leader().workers < workers_to_place() && !cores_were_taken_) may_save = 0.3;
  if (board_.is_floundering()) may_save = 0.02;
  const double price = std::max(survey_seconds_, planner_.next_survey(workers_to_place()).seconds);
  return (platform_.seconds() - surveyed_at_) * may_save >= survey_patience_ * price;
}

void Governor::use_survey(Outcome outcome) {
  const double begun = platform_.seconds();
  const double sampling = 8e-8 * static_cast<double>(outcome.survey.samples.size());
  const unsigned workers = workers_to_place();
  planner_.add(std::move(outcome.survey));
  const bool moved = !cores_were_taken_ && planner_.rebalance(workers);
  board_.reconsider(moved ? workers : 0);
  surveyed_at_ = platform_.seconds();
  survey_seconds_ = surveyed_at_ - begun + sampling / board_.leader().workers;
  if (!moved) board_.spend(survey_seconds_);
  survey_patience_ = std::min(4 * survey_patience_, 50.0);
  if (!moved || board_.leader().workers != workers) return;
  replan();
  if (board_.leader().workers != workers) return;
  lead(Task::Kind::warm_up, board_.slice_seconds());
  lead(Task::Kind::probation, 3 * board_.slice_seconds());
}

/// A partition can look better than it runs.
void Governor::judge_partition(const Outcome& outcome) {
  Option& leader = board_.leader();
  if (cost_of(outcome) * 0.85 > leader.cost) {
    planner_.take_back(leader.workers);
    replan();
    return;
  }
  if (cost_of(outcome) < Scoreboard::clear_gain * leader.cost) {
    survey_patience_ = std::min(survey_patience_, 3.0);
  }
  board_.crown(leader, &outcome, platform_.seconds());
}

void Governor::replan() {
  Option& leader = board_.leader();
  plan_ = planner_.plan(leader.way, leader.workers, board_.event_seconds());
  if (plan_) return;
  leader.has_plan = false;
  fall_back();
}

void Governor::fall_back() {
  board_.crown(board_.find(Way::alone, 1), nullptr, platform_.seconds());
  plan_ = planner_.plan(Way::alone, 1, 0);
}

}  // namespace tidewarp::detail
