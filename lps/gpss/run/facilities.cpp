// SEIZE, RELEASE, PREEMPT and RETURN.

#include <utility>

#include "interpreter.hpp"

namespace tidewarp::gpss::detail {
namespace {

// The rank of a parked transaction says what its `since` means.
constexpr std::int32_t running_until = 0;
constexpr std::int32_t suspended_with = 1;

Spot parking_of(std::uint64_t id) { return {Line::parked, 0, static_cast<double>(id)}; }

Time time_left(const Turn& parked, Time now) {
  return parked.rank == running_until ? parked.since - now : parked.since;
}

}  // namespace

bool Interpreter::facility_admits(const Block& block, std::uint32_t facility,
                                  const Transaction& transaction) {
  const Level& state = station_.level(Kind::facility, facility);
  if (state.owner == 0) return true;
  if (block.verb == Verb::seize) return false;
  if (state.owner == transaction.id) {
    throw Failure("the transaction already holds " + station_.describe(Kind::facility, facility));
  }
  if (block.form != Form::by_priority) return !state.seized_by_preempt;
  // The owner may have changed its priority since it took the facility.
  const auto parked = station_.first_in_group(parking_of(state.owner));
  return transaction.priority >
         (parked == nobody() ? state.owner_priority : parked->second.priority);
}

void Interpreter::seize(const Block& block, std::uint32_t facility,
                        const Transaction& transaction) {
  if (station_.level(Kind::facility, facility).owner != 0) {
    interrupt_owner(block, facility, transaction);
    change_level(Kind::facility, facility, -1);
  }
  change_level(Kind::facility, facility, 1);
  Level& state = station_.level(Kind::facility, facility);
  state.owner = transaction.id;
  state.owner_priority = transaction.priority;
  state.seized_by_preempt = block.verb == Verb::preempt;
}

void Interpreter::release(std::uint32_t facility, const Transaction& transaction) {
  Level& state = station_.level(Kind::facility, facility);
  const Spot interrupted{Line::interrupted, facility};
  if (state.owner != transaction.id) {
    // One that was preempted gives up its claim.
    for (auto claim = station_.first_in_group(interrupted);
         claim != nobody() && claim->first.spot == interrupted; ++claim) {
      if (claim->second.id != transaction.id) continue;
      station_.lines.erase(claim);
      return count_interruption(transaction.id, -1);
    }
    throw Failure(station_.describe(Kind::facility, facility) +
                  " is not held by this transaction: " +
                  (state.owner == 0 ? "it is free"
                                    : "transaction " + std::to_string(state.owner) + " holds it"));
  }
  state.owner = 0;
  state.seized_by_preempt = false;
  change_level(Kind::facility, facility, -1);
  if (station_.lines.empty()) return;

  if (const auto pending = station_.first_in_line(Line::pending, facility); pending != nobody()) {
    hand_over(pending);
  } else if (const auto claim = station_.first_in_group(interrupted); claim != nobody()) {
    const Transaction former = take(claim);
    change_level(Kind::facility, facility, 1);
    --state.entries;  // it was counted when it first took the facility
    state.owner = former.id;
    state.owner_priority = former.priority;
    state.seized_by_preempt = former.woken_from.line == Line::pending;
    count_interruption(former.id, -1);
  } else if (const auto first = station_.first_in_line(Line::facility, facility);
             first != nobody()) {
    if (code_.dialect == Dialect::h) return wake(first);
    hand_over(first);
  }
}

/// The owner stops at its next ADVANCE, or in the one it is in, until it has the facility back.
void Interpreter::interrupt_owner(const Block& block, std::uint32_t facility,
                                  const Transaction& preempter) {
  const Level state = station_.level(Kind::facility, facility);
  if (!block.removes) {
    // Among equals the last to be interrupted is the first to go on. The stand-in's `woken_from`
    // keeps how the facility was taken.
    station_.lines.try_emplace(
        {{Line::interrupted, facility}, {-state.owner_priority, 0, -++station_.last_order}},
        Transaction{.id = state.owner,
                    .priority = state.owner_priority,
                    .woken_from = {state.seized_by_preempt ? Line::pending : Line::facility}});
    count_interruption(state.owner, 1);
  }
  Evaluator evaluator = evaluator_at(preempter.current, &preempter);
  const auto parked = station_.first_in_group(parking_of(state.owner));
  if (parked != nobody() && block.parameter.present()) {
    const Place place = parked->first;
    station_.lines.edit(place).note(evaluator.index(block.parameter)) = time_left(place.turn, now_);
  }
  if (block.target == none) return;
  const bool in_advance = parked != nobody();
  Transaction owner = in_advance ? take(parked) : withdraw(state.owner);
  if (!in_advance && block.parameter.present()) owner.note(evaluator.index(block.parameter)) = 0;
  owner.next = evaluator.block(block.target);
  make_ready(std::move(owner));
}

/// Takes an owner that is not in an ADVANCE out of whatever line it is in.
Transaction Interpreter::withdraw(std::uint64_t id) {
  for (auto waiter = station_.lines.begin(); waiter != nobody(); ++waiter) {
    const Line line = waiter->first.spot.line;
    if (waiter->second.id != id || line == Line::interrupted) continue;
    if (line == Line::assembly || line == Line::chain) break;
    Transaction transaction = take(waiter);
    const Spot woken_from = std::exchange(transaction.woken_from, {});
    if (woken_from.line != Line::nowhere) wake_group(woken_from);
    return transaction;
  }
  throw Failure("the preempted transaction " + std::to_string(id) +
                " cannot be sent on: it has ended, or is on a user chain, or waits for its family");
}

void Interpreter::park(Transaction&& transaction, Time delay) {
  const Spot spot = parking_of(transaction.id);
  const bool suspended = station_.tallies.contains(spot);
  const Turn turn{suspended ? suspended_with : running_until, suspended ? delay : now_ + delay,
                  ++station_.last_order};
  if (!suspended) {
    context_.send(address(station_.self), delay, Alarm{transaction.id, turn.order},
                  Priority{-2 * transaction.priority});
  }
  station_.lines.try_emplace({spot, turn}, std::move(transaction));
}

void Interpreter::count_interruption(std::uint64_t id, std::int64_t change) {
  const Spot spot = parking_of(id);
  const std::int64_t interruptions = station_.tallies[spot] += change;
  if (interruptions <= 0) station_.tallies.erase(spot);
  if (const auto parked = station_.first_in_group(spot); parked != nobody()) {
    const Time left = time_left(parked->first.turn, now_);
    park(take(parked), left);
  }
}

void Interpreter::receive(const Alarm& alarm) {
  const auto parked = station_.first_in_group(parking_of(alarm.id));
  if (parked == nobody() || parked->first.turn.order != alarm.order) return;
  Transaction transaction = take(parked);
  join_current_chain(transaction);
  move(std::move(transaction));
}

}  // namespace tidewarp::gpss::detail
