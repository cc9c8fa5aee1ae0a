#include "ranks/porter.hpp"

namespace tidewarp::detail {

Porter::Porter(Team& team, Site& site, Wire& wire, RankCrew& crew, Gateway& gateway, Poll& poll)
    : Stepper(crew.quay().workers.front()->seat, team.guard),
      team_(team),
      site_(site),
      wire_(wire),
      crew_(crew),
      latest_(crew.quay().latest_by_place),
      worker_(*crew.quay().workers.front()),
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
            more.finished, more.talks_last};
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
  const std::uint64_t round = crew_.round();
  const bool is_due = !poll_.is_open() && crew_.has_sum() && team_.platform.caught_up(0, round + 1);
  const bool sent = gateway_.send();
  if (!is_due) return sent;
  gateway_.send_output(round);
  ballot_.stirs = team_.wants_cut();
  crew_.fill_in(ballot_);
  if (!latest_.empty()) {
    const auto first = latest_.begin() + seat.place;
    ballot_.latest.assign(first, first + std::ssize(latest_) / wire_.ranks);
  }
  poll_.vote(ballot_);
  return true;
}

void Porter::open_next_round() {
  auto latest = latest_.begin();
  for (const Ballot& ballot : poll_.ballots())
    latest = std::ranges::copy(ballot.latest, latest).out;
  const std::size_t records = gateway_.fill_tray(crew_.round());
  gateway_.begin_round(
      crew_.plan_next(poll_.ballots(), poll_.any_stirs(), poll_.failure() != nullptr, records));
  crew_.open_next();
}

}  // namespace tidewarp::detail
