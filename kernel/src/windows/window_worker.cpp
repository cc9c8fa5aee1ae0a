#include "windows/window_worker.hpp"

#include <algorithm>

#include "lp/prefetching.hpp"

namespace tidewarp::detail {

WindowWorker::WindowWorker(const Common& common, unsigned self, Epoch& epoch,
                           std::vector<Table<Lp*>> lps_by_tier)
    : Stepper(common.team.seat(common.roster.places[self]), common.team.guard),
      team_(common.team),
      bet_(common.bet),
      windows_(common.windows),
      exchange_(common.exchange),
      self_(self),
      budget_(team_.budget_among(common.roster.size())),
      calm_since_(common.calm_since),
      lps_by_tier_(std::move(lps_by_tier)),
      epoch_(epoch),
      inbox_(common.post.open(self, seat)),
      outbox_(team_.platform, seat, common.roster, common.post, self),
      execution_(team_, common.roster.size(), bet_, seat, outbox_, epoch, outputs_) {
  const LpTable& all = team_.setting.lps;
  for (unsigned tier = 0; tier < lps_by_tier_.size(); ++tier) {
    const Table<Lp*>& lps = lps_by_tier_[tier];
    lp_count_ += lps.size();
    sweeps_.push_back(bet_.groups == Bet::Groups::single_lps
                          ? make_lp_sweep(all, lps, tier, execution_)
                          : make_ordered_sweep(all, lps, tier, execution_));
  }
}

void WindowWorker::begin(const EpochStart& start) {
  epoch_start_ = start;
  seat.executor.frame().boxes_left = 1;
  open_round_ = reported_round_ = windows_.round() - 1;
}

WindowWorker::Step WindowWorker::step() {
  Step step = communicate();
  if (step.finished || open_round_ == reported_round_) return step;
  seat.stopwatch.turn_to(&Diagnosis::Seconds::events);
  step.talks_last = true;
  step.executed = sweep();
  if (tier_ < sweeps_.size() && overruns()) execution_.lose_at(execution_.now());
  if (tier_ == sweeps_.size() || execution_.lost()) {
    seat.stopwatch.turn_to(&Diagnosis::Seconds::gvt);
    report();
    step.reported = true;
  }
  seat.stopwatch.rest(true);
  return step;
}

WindowWorker::Step WindowWorker::communicate() {
  Step step;
  const bool is_sweeping = open_round_ != reported_round_;
  // A sweep in order must not be set back by a late message.
  if (is_sweeping && bet_.groups == Bet::Groups::workers) return step;
  seat.stopwatch.turn_to(&Diagnosis::Seconds::messages);
  const std::uint64_t round = windows_.round();
  step.received = receive_messages();
  seat.stopwatch.rest(step.received > 0);
  if (round != open_round_ && team_.platform.caught_up(self_, round)) {
    seat.stopwatch.turn_to(&Diagnosis::Seconds::gvt);
    step.finished = open_window(round);
    seat.stopwatch.rest(true);
  }
  return step;
}

/// A message is delivered once its window has opened here, and before the next does. So it is held
/// to the bounds, and gets the tag, of the window that sent it.
std::size_t WindowWorker::receive_messages() {
  std::size_t received = 0;
  Inbox::Unpacked room;
  while (true) {
    const std::span<Event* const> events = inbox_.take(open_round_, room);
    if (events.empty()) return received;
    deliver(events);
    received += events.size();
  }
}

void WindowWorker::deliver(std::span<Event* const> events) {
  const LpTable& lps = team_.setting.lps;
  prefetch_targets(events, lps);
  for (Event* event : events) {
    Lp& lp = lps[event->target];
    const unsigned tier = bet_.tier_of(event->target);
    execution_.check_arrival(lp, event->stamp, bounds_[tier]);
    sweeps_[tier]->push(lp, execution_.tagged(event));
  }
}

/// True if the stint is over.
bool WindowWorker::open_window(std::uint64_t round) {
  const Window& window = windows_.current();
  if (window.lost) return true;
  const std::size_t records = outputs_.size();
  if (records > 0) {
    epoch_.records += outputs_.hand_in(exchange_.empty_tray(self_, round), window.gvt.stamp());
  }
  epoch_.confirmed = epoch_.executed;
  if (window.finished) return true;
  // The first worker runs on the host's thread.
  if (self_ == 0) {
    exchange_.hand_over(round - 1, seat);
    if (window.clean) window.tally.show(team_, window.gvt.time, windows_.latest_by_place());
  }
  if (window.epoch != epoch_.number()) begin_epoch(window, round);

  open_round_ = round;
  by_generation_ = window.by_generation;
  std::copy_n(window.bounds.begin(), sweeps_.size(), bounds_.begin());
  execution_.open(round, epoch_start_.round, window.gvt.time);
  outbox_.begin_accounting(round, round);
  sweeps_[tier_ = 0]->open(bounds_[0]);
  const std::uint64_t committed = seat.statistics.committed_events;
  opening_ = {never, committed, messages_made(), committed - opening_.committed_events, records};
  return false;
}

void WindowWorker::begin_epoch(const Window& window, std::uint64_t round) {
  epoch_.begin(window.epoch);
  epoch_start_ = {round, window.gvt.time, team_.platform.seconds(), latest()};
  if (epoch_.tag() == 1) std::ranges::for_each(lps_by_tier_, clear_tags);
}

std::size_t WindowWorker::sweep() {
  const HandlerWatch::Scope watched = seat.executor.watched(true);
  std::size_t executed = 0;
  while (tier_ < sweeps_.size() && !execution_.lost()) {
    executed += sweeps_[tier_]->run(batch_ - executed);
    if (executed == batch_ || execution_.lost()) break;
    if (++tier_ < sweeps_.size()) sweeps_[tier_]->open(bounds_[tier_]);
  }
  if (tier_ < sweeps_.size() && opening_.seconds == never) {
    opening_.seconds = team_.platform.seconds();
  }
  epoch_.executed += executed;
  seat.statistics.committed_events += executed;
  seat.events_without_history += executed;
  return executed;
}

/// Those that took new memory, or may have.
std::uint64_t WindowWorker::messages_made() const {
  return seat.executor.frame().events.peak() + execution_.sent_away();
}

/// A window cannot be cut short, so one that would break the budget or keep the host waiting is
/// given up. An LP that runs ahead may even never get to its end.
bool WindowWorker::overruns() const {
  if (bytes() + (messages_made() - opening_.messages) * sizeof(Event) > budget_) return true;
  if (guard.is_overrun()) return true;
  if (outputs_.size() > 4096 + 4 * (opening_.last_window_records + lp_count_)) return true;
  const double seconds = team_.platform.seconds() - opening_.seconds;
  if (seconds < 0.03) return false;
  return team_.setting.supervisor.pausing() ||
         seat.statistics.committed_events - opening_.committed_events >
             4 * (opening_.last_window_events + lp_count_);
}

void WindowWorker::report() {
  if (bytes() > budget_) execution_.lose_at(execution_.now());
  seat.note_bytes(bytes());
  outbox_.flush();
  WindowReport& report = windows_.draft(self_);
  if (execution_.lost()) {
    for (const auto& sweep : sweeps_) sweep->abandon();
    report.earliest = {};
  } else {
    report.earliest = std::min(earliest(by_generation_), Frontier::before(outbox_.earliest_sent()));
  }
  outbox_.begin_accounting(open_round_, open_round_);
  const double now = team_.platform.seconds();
  report.least_delay = execution_.shortest().delay;
  report.latest = execution_.now();
  report.tally = Tally::of(seat, bytes());
  report.lost = execution_.lost();
  report.wish = epoch_start_.wish(epoch_, now, now - calm_since_, bet_.longest_epoch, budget_);
  reported_round_ = open_round_;
  windows_.report(self_);
}

void WindowWorker::accept(Lp& lp, const Event& event) {
  sweeps_[bet_.tier_of(event.target)]->push(lp, Pending::of(seat.executor.copy(event)));
}

Frontier WindowWorker::earliest(bool by_generation) const {
  Frontier first;
  for (const auto& sweep : sweeps_) first = std::min(first, sweep->earliest(by_generation));
  return first;
}

Time WindowWorker::latest() const {
  Time time = 0;
  for (const auto& sweep : sweeps_) time = std::max(time, sweep->latest());
  return time;
}

}  // namespace tidewarp::detail
