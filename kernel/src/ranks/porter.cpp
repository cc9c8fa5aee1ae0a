#include "ranks/porter.hpp"

namespace tidewarp::detail {

Porter::Porter(Team& team, Site& site, Wire& wire, WorkerGroup& group, Gateway& gateway, Poll& poll)
    : Stepper(group.steppers.front()->seat, team.guard),
      team_(team),
      site_(site),
      wire_(wire),
      gvt_(group.gvt),
      worker_(*group.steppers.front()),
      gateway_(gateway),
      poll_(poll) {}

void Porter::set_pace(const Pace& pace) {
  constexpr double wire_ns = 2500;  // A send, a receive and a collective.
  worker_.set_pace({pace.event_ns, pace.step_ns + wire_ns});
}

Stepper::Step Porter::step() {
  Step step = communicate();
  if (!step.finished && !is_congested_) {
    const Step more = worker_.step();
    step = {more.executed, step.received + more.received, step.reported || more.reported,
            more.finished};
  }
  const bool is_idle = !had_news_ && step.executed == 0 && step.received == 0 && !step.reported;
  idle_looks_ = is_idle ? idle_looks_ + 1 : 0;
  step.patience_ns = site_.rest(idle_looks_);
  return step;
}

Stepper::Step Porter::communicate() {
  seat.stopwatch.turn_to(&Diagnosis::Seconds::messages);
  had_news_ = tend_arrivals();
  seat.stopwatch.rest(had_news_);
  const Step step = worker_.communicate();
  seat.stopwatch.turn_to(&Diagnosis::Seconds::messages);
  had_news_ |= tend_departures();
  seat.stopwatch.rest(had_news_);
  return step;
}

bool Porter::tend_arrivals() {
  const bool received = gateway_.receive();
  if (!poll_.is_open() || !poll_.try_to_close()) return received;
  open_next_round();
  return true;
}

/// While the wire is behind, the round waits, and the throttle then holds the other workers.
bool Porter::tend_departures() {
  constexpr std::size_t most_unsent = std::size_t{4} << 20U;
  is_congested_ = wire_.unsent_bytes() > most_unsent;
  if (is_congested_) return false;
  const std::uint64_t round = gvt_.round();
  const bool is_due = gvt_.has_sum() && team_.platform.caught_up(0, round + 1);
  const bool sent = gateway_.send();
  if (!is_due) return sent;
  gateway_.send_output(round);
  ballot_.report = gvt_.take_sum();
  ballot_.stirs = team_.wants_cut();
  if (const std::vector<Time>& latest = gvt_.latest_by_place(); !latest.empty()) {
    const auto first = latest.begin() + seat.place;
    ballot_.latest.assign(first, first + std::ssize(latest) / wire_.ranks);
  }
  poll_.vote(ballot_);
  return true;
}

void Porter::open_next_round() {
  GvtReport sum;
  auto latest = gvt_.latest_by_place().begin();
  for (const Ballot& ballot : poll_.ballots()) {
    sum += ballot.report;
    latest = std::ranges::copy(ballot.latest, latest).out;
  }
  const std::uint64_t round = gvt_.round();
  gateway_.fill_tray(round);
  gateway_.begin_round(round + 1, sum.earliest.time);
  gvt_.open_next(std::move(sum), poll_.any_stirs() || poll_.failure() != nullptr);
}

}  // namespace tidewarp::detail
