#include "time_warp/worker.hpp"

#include <algorithm>
#include <cmath>

namespace tidewarp::detail {

Worker::Worker(Team& team, const Roster& roster, unsigned self, Table<Lp*> lps, Gvt& gvt,
               Post& post, OutputExchange& exchange)
    : Stepper(team.seat(roster.places[self]), team.guard),
      team_(team),
      gvt_(gvt),
      exchange_(exchange),
      self_(self),
      budget_(team.budget_among(roster.size())),
      lps_(std::move(lps)),
      inbox_(post.open(self, seat)),
      outbox_(team.platform, seat, roster, post, self),
      schedulers_(lps_),
      past_(team, seat, lps_, budget_),
      rollback_(team, seat, outbox_, schedulers_, past_),
      execution_(team, seat, outbox_, schedulers_, past_, rollback_, lps_, roster.size()),
      fossils_(seat, past_),
      throttle_(seat.statistics.rolled_back_events, roster.size()) {}

void Worker::begin(const Stint& stint) {
  past_.halts.set_end(stint.end);
  past_.budget = budget_;
  throttle_.cap_at(seat.history_cap);
  seat.executor.frame().boxes_left = 1;
  outbox_.begin_accounting(gvt_.round());
}

void Worker::set_pace(const Pace& pace) {
  throttle_.set_pace(pace);
  past_.saver.set_event_cost(std::max(pace.event_ns, 1.0));
}

Worker::Step Worker::step() {
  Step step = communicate();
  if (step.finished) return step;
  seat.stopwatch.turn_to(&Diagnosis::Seconds::events);
  if (guard.has_tripped()) past_.budget = 0;
  step.executed = execution_.execute_batch(throttle_, known_gvt_, front_);
  if (step.executed > 0) {
    seat.note_bytes(past_.bytes());
    seat.longest_history = std::max(seat.longest_history, past_.history.size());
    if (throttle_.adapt(execution_.executed(), seat.statistics.rolled_back_events)) give_up_lead();
    seat.stopwatch.count_saves(step.executed);
  } else if (is_held_by_throttle()) {
    step.patience_ns = throttle_.wait(team_.platform);
  }
  seat.stopwatch.rest(step.executed > 0);
  return step;
}

/// A history that is over its limit would leave room for only one event in each round. Like those
/// that make room, these rollbacks undo only what is later than a pending event.
void Worker::give_up_lead() {
  if (past_.history.size() <= throttle_.limit()) return;
  PortableStamp next;
  next.assign(schedulers_.earliest());
  rollback_.roll_back_after(next);
}

/// Not by the budget, nor by a host that is slow to take its records.
bool Worker::is_held_by_throttle() const {
  return past_.history.size() >= throttle_.limit() && past_.bytes() < past_.budget &&
         past_.outputs.size() < throttle_.limit() / 16 && past_.halts.allow(schedulers_.eager);
}

Worker::Step Worker::communicate() {
  Step step;
  seat.stopwatch.turn_to(&Diagnosis::Seconds::messages);
  const std::uint64_t round = gvt_.round();
  step.received = receive_messages();
  const bool sent = outbox_.flush();
  seat.stopwatch.rest(step.received > 0 || sent);
  if (round != reported_round_ && team_.platform.caught_up(self_, round)) {
    seat.stopwatch.turn_to(&Diagnosis::Seconds::gvt);
    step.reported = true;
    step.finished = learn_gvt(round);
    if (!step.finished) report_to_gvt(round);
    // The first worker runs on the host's thread. Having reported, it holds no one up for a round.
    if (!step.finished && self_ == 0) exchange_.hand_over(round - 1, seat);
    fossils_.collect(known_gvt_);
    seat.stopwatch.rest(true);
  }
  return step;
}

std::size_t Worker::receive_messages() {
  std::size_t received = 0;
  Inbox::Unpacked room;
  for (auto events = inbox_.take(0, room); !events.empty(); events = inbox_.take(0, room)) {
    execution_.deliver_all(events);
    received += events.size();
  }
  return received;
}

/// Reads the result of the round before `round`. True if the stint is over.
bool Worker::learn_gvt(std::uint64_t round) {
  const GvtReport& result = gvt_.result();
  throttle_.end_wait(team_.platform);
  if (result.finished) return true;
  const PortableStamp& gvt = result.earliest;
  seat.paths.release(known_gvt_.prefix);
  known_gvt_ = {gvt.time, gvt.key, seat.paths.build(gvt.prefix)};
  front_ = result.front;
  execution_.forget_backlog_before(gvt.time);
  if (!past_.outputs.empty()) past_.outputs.hand_in(exchange_.empty_tray(self_, round), gvt);
  if (self_ == 0 && std::isfinite(gvt.time))
    result.tally.show(team_, gvt.time, gvt_.latest_by_place());
  return false;
}

void Worker::report_to_gvt(std::uint64_t round) {
  GvtReport& report = gvt_.draft(self_);
  describe_earliest(report);
  report.latest = seat.executor.now();
  report.tally = Tally::of(seat, past_.bytes());
  outbox_.begin_accounting(round + 1);
  reported_round_ = round;
  gvt_.report(self_);
}

void Worker::describe_earliest(GvtReport& report) const {
  const Stamp& sent = outbox_.earliest_sent();
  const Stamp& earliest = sent < schedulers_.earliest() ? sent : schedulers_.earliest();
  // A halt holds GVT at its stamp, so that every LP can still be rolled back to it.
  report.halted = !past_.halts.empty() && past_.halts.stamp() < earliest;
  report.earliest.assign(report.halted ? past_.halts.stamp() : earliest);
  report.front = std::min(schedulers_.eager.time(), sent.time);
}

bool Worker::drain() {
  rollback_.cancel_suspended_sends();
  const std::size_t received = receive_messages();
  outbox_.flush();
  outbox_.begin_accounting(0);
  return received > 0;
}

void Worker::commit_all(std::uint64_t round) {
  past_.halts.clear();
  past_.outputs.hand_in(exchange_.empty_tray(self_, round), {});
  fossils_.collect(latest_stamp);
  seat.paths.assign(known_gvt_, earliest_stamp);
}

}  // namespace tidewarp::detail
