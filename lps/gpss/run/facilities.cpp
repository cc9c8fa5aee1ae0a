// Taking a facility, giving it up, and being put out of it or out of an ADVANCE.

#include <algorithm>
#include <utility>
#include <vector>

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
  if (state.owner == 0) return !state.unavailable;
  if (block.verb == Verb::seize || state.unavailable) return false;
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
  if (!station_.lines.empty()) pass_on(facility);
}

/// Gives a facility that may have come free to the next in line.
void Interpreter::pass_on(std::uint32_t facility) {
  Level& state = station_.level(Kind::facility, facility);
  if (state.unavailable || state.owner != 0) return;
  const Spot interrupted{Line::interrupted, facility};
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
  if (!block.removes && block.form != Form::continuing) {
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
  if (state.owner == preempter.id && block.target != none)
    throw Failure("the transaction would send itself away from " +
                  station_.describe(Kind::facility, facility));
  if (block.target != none) {
    Transaction owner = call_away(state.owner, block.parameter, evaluator);
    owner.next = evaluator.block(block.target);
    return make_ready(std::move(owner));
  }
  const auto parked = station_.first_in_group(parking_of(state.owner));
  if (parked != nobody() && block.parameter.present()) {
    const Place place = parked->first;
    station_.lines.edit(place).note(evaluator.index(block.parameter)) = time_left(place.turn, now_);
  }
}

/// Takes a transaction out of its ADVANCE or its line.
Transaction Interpreter::call_away(std::uint64_t id, const Ref& note_of_time_left,
                                   Evaluator& evaluator) {
  const auto parked = station_.first_in_group(parking_of(id));
  const Time left = parked == nobody() ? 0 : time_left(parked->first.turn, now_);
  Transaction transaction = parked == nobody() ? withdraw(id) : take(parked);
  if (note_of_time_left.present()) transaction.note(evaluator.index(note_of_time_left)) = left;
  return transaction;
}

void Interpreter::close_facility(const Block& block, std::uint32_t facility,
                                 const Transaction& closer) {
  if (station_.level(Kind::facility, facility).unavailable) return;
  station_.level(Kind::facility, facility).set_available(now_, false);
  changed_ |= bit(Kind::facility);
  Evaluator evaluator = evaluator_at(closer.current, &closer);
  const auto send = [&](Transaction transaction, Expr destination) {
    transaction.next = evaluator.block(destination);
    transaction.woken_from = {};
    make_ready(std::move(transaction));
  };
  std::vector<std::pair<Place, std::uint64_t>> interrupted;
  std::vector<Place> waiting;
  for (const Line line : {Line::interrupted, Line::pending, Line::facility, Line::ready}) {
    if (line != Line::interrupted && block.operand[4] == none) break;
    const std::uint32_t index = line == Line::ready ? 0 : facility;
    for (auto one = station_.first_in_line(line, index);
         one != nobody() && one->first.spot == Spot{line, index}; ++one) {
      if (line == Line::interrupted) {
        interrupted.emplace_back(one->first, one->second.id);
      } else if (line != Line::ready || one->second.woken_from == Spot{Line::facility, facility}) {
        waiting.push_back(one->first);
      }
    }
  }
  for (const Place& place : waiting) send(take(station_.lines.find(place)), block.operand[4]);
  for (const auto& [place, id] : interrupted) {
    if (block.operand[1] != none) {
      station_.lines.erase(place);
      count_interruption(id, -1);
    }
    if (block.alternate != none) send(call_away(id, {}, evaluator), block.alternate);
  }
  if (station_.level(Kind::facility, facility).owner == 0) return;
  interrupt_owner(block, facility, closer);
  if (block.form == Form::continuing) return;
  Level& state = station_.level(Kind::facility, facility);
  state.owner = 0;
  state.seized_by_preempt = false;
  change_level(Kind::facility, facility, -1);
}

void Interpreter::displace(const Block& block, Transaction& transaction, Evaluator& evaluator) {
  const double id = evaluator.value(block.operand[0]);
  const auto found = std::ranges::find_if(station_.lines, [id](const auto& entry) {
    return static_cast<double>(entry.second.id) == id && entry.second.current != none;
  });
  if (found == nobody()) {
    const Expr exit = id == static_cast<double>(transaction.id) ? block.target : block.alternate;
    if (exit != none) transaction.next = evaluator.block(exit);
    return;
  }
  const Spot spot = found->first.spot;
  Transaction moved = spot.line == Line::chain
                          ? take(found)
                          : call_away(found->second.id, block.parameter, evaluator);
  if (spot.line == Line::chain) change_level(Kind::chain, spot.index, -1);
  moved.next = evaluator.block(block.target);
  make_ready(std::move(moved));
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
  throw Failure("the interrupted transaction " + std::to_string(id) +
                " cannot be sent on: it has ended, or is on a user chain, or waits for its family");
}

void Interpreter::park(Transaction&& transaction, Time delay) {
  transaction.forget(Transaction::delayed_key);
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
  note_due();
  Transaction transaction = take(parked);
  join_current_chain(transaction);
  move(std::move(transaction));
}

}  // namespace tidewarp::gpss::detail
