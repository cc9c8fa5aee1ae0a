// Blocks that refuse entry, and how those who wait get another try.

#include <tuple>
#include <utility>

#include "interpreter.hpp"

namespace tidewarp::gpss::detail {

/// What the transaction asks of a block, which is also where it waits if it is refused.
Spot Interpreter::claim_of(std::uint32_t index, const Transaction& transaction) {
  const Block& block = blocks_[index];
  if (block.is_barrier() || block.is_choice()) return {Line::condition, index};
  Evaluator evaluator = evaluator_at(index, &transaction);
  const std::uint32_t entity = evaluator.index(block.entity);
  if (block.verb != Verb::enter) {
    return {block.verb == Verb::preempt && block.form != Form::by_priority ? Line::pending
                                                                           : Line::facility,
            entity};
  }
  const std::int64_t units = evaluator.amount(block.operand[1], 1, "the amount");
  if (const std::int64_t capacity = station_.level(Kind::storage, entity).capacity;
      units > capacity) {
    throw Failure("the transaction asks for " + std::to_string(units) + " of " +
                  station_.describe(Kind::storage, entity) + ", whose capacity is " +
                  std::to_string(capacity));
  }
  return {Line::storage, entity, static_cast<double>(units)};
}

bool Interpreter::admits(std::uint32_t index, const Spot& claim, const Transaction& transaction) {
  if (claim.line == Line::condition)
    return evaluator_at(index, &transaction).value(blocks_[index].operand[0]) != 0;
  if (claim.line != Line::storage) return facility_admits(blocks_[index], claim.index, transaction);
  const Level& storage = station_.level(Kind::storage, claim.index);
  return !storage.unavailable &&
         claim.group <= static_cast<double>(storage.capacity - storage.contents);
}

/// The first block that a TRANSFER BOTH or ALL tries and that would let the transaction in.
std::uint32_t Interpreter::choice_of(std::uint32_t index, const Transaction& transaction) {
  const Block& block = blocks_[index];
  Evaluator evaluator = evaluator_at(index, &transaction);
  const auto is_open = [&](std::uint32_t tried) {
    effort_.spend();
    return !blocks_[tried].can_refuse() || admits(tried, claim_of(tried, transaction), transaction);
  };
  const std::uint32_t first = evaluator.block(block.target);
  const std::uint32_t last = evaluator.block(block.alternate);
  if (block.form == Form::both) return is_open(first) ? first : is_open(last) ? last : none;
  const auto step = static_cast<std::uint32_t>(evaluator.amount(block.operand[3], 1, "the step"));
  if (step == 0 || last < first)
    throw Failure("TRANSFER ALL needs a step of at least 1, from one block to a later one");
  for (std::uint32_t tried = first; tried <= last; tried += step) {
    if (is_open(tried)) return tried;
  }
  return none;
}

Interpreter::Moves Interpreter::choose(Transaction& transaction, std::uint32_t index) {
  const std::uint32_t chosen = choice_of(index, transaction);
  if (chosen != none) transaction.next = chosen;
  return chosen != none;
}

/// In GPSS/H a refused transaction keeps its place on the current chain. In World it goes to the
/// back of its priority in the line.
void Interpreter::wait(Transaction transaction, Spot spot, bool again) {
  if (!code_.keeps_track.empty()) transaction.note(Transaction::delayed_key) = 1;
  if (!again && code_.dialect == Dialect::world) join_current_chain(transaction);
  if (!again && spot.line == Line::condition) {
    const Grouping& grouping = code_.groupings[spot.index];
    if (grouping.individual) {
      spot.group = static_cast<double>(transaction.order);
    } else if (grouping.by != none) {
      // A TRANSFER may not have come as far as reading the parameter, so it may be missing.
      const double* value = transaction.find(
          evaluator_at(spot.index, nullptr).index(code_.nodes[grouping.by].entity));
      spot.group = value == nullptr ? 0 : *value;
    }
  }
  const Place place{spot, transaction.turn()};
  station_.lines.try_emplace(place, std::move(transaction));
}

bool Interpreter::can_go(Waiter waiter) {
  const auto& [place, transaction] = *waiter;
  const bool condition = place.spot.line == Line::condition;
  const std::uint32_t index = condition ? place.spot.index : transaction.next;
  // An error in its operands is its own.
  const auto was_at =
      std::pair(std::exchange(at_block_, index), std::exchange(at_transaction_, transaction.id));
  const bool open = condition && blocks_[index].is_choice()
                        ? choice_of(index, transaction) != none
                        : admits(index, place.spot, transaction);
  std::tie(at_block_, at_transaction_) = was_at;
  return open;
}

/// It has been on the current chain for longer than any of its priority that is yet to move.
void Interpreter::wake(Waiter waiter) {
  const Spot spot = waiter->first.spot;
  Transaction transaction = take(waiter);
  transaction.woken_from = spot;
  const Turn turn{-2 * transaction.priority - 1, transaction.since, transaction.order};
  add_ready(std::move(transaction), turn);
}

void Interpreter::wake_group(const Spot& spot) {
  // With a random condition, one that has just been refused again could be woken for ever.
  if (spot.line == Line::condition && code_.groupings[spot.index].individual) return;
  if (const auto first = station_.first_in_group(spot); first != nobody() && can_go(first))
    wake(first);
}

/// Wakes the first of each group that can go, from the group `from` to that of the value `highest`.
void Interpreter::wake_groups(const Spot& from, double highest) {
  for (auto first = station_.first_from(from); first != nobody();) {
    const Spot spot = first->first.spot;
    if (spot.group > highest) return;
    if (can_go(first)) {
      wake(first);
    } else if (spot.line == Line::storage) {
      return;  // the later groups want more still
    }
    first = station_.first_of_next_group(spot);
  }
}

void Interpreter::review_conditions() {
  if (!station_.has_conditions || station_.lines.empty()) return;
  for (const std::uint32_t index : station_.layout().conditions) {
    const Grouping& grouping = code_.groupings[index];
    if (((grouping.reads | bit(Kind::nothing)) & changed_) == 0) continue;
    if (station_.first_in_line(Line::condition, index) == nobody()) continue;
    at_block_ = index;
    const auto bound = [&](Expr value, double otherwise) {
      return value == none ? otherwise : evaluator_at(index, nullptr).value(value);
    };
    wake_groups({Line::condition, index, bound(grouping.lowest, -never)},
                bound(grouping.highest, never));
  }
}

/// The waiter enters its block now, and moves on from there in its turn.
void Interpreter::hand_over(Waiter waiter) {
  const Spot claim = waiter->first.spot;
  Transaction transaction = take(waiter);
  const std::uint32_t index = transaction.next;
  enter(transaction, index);
  perform(blocks_[index], transaction, claim);
  make_ready(std::move(transaction));
}

void Interpreter::receive(const Review& /*review*/) {
  for (const std::uint32_t storage : station_.layout().entities[at(Kind::storage)])
    offer_storage(storage);
  changed_ |= bit(Kind::nothing);  // stands for anything at all
  review_conditions();
}

void Interpreter::offer_storage(std::uint32_t storage) {
  if (code_.dialect == Dialect::h) return wake_groups({Line::storage, storage}, never);
  // The first that fits gets in, even past one who wants more.
  while (true) {
    auto best = nobody();
    for (auto first = station_.first_in_line(Line::storage, storage);
         first != nobody() && can_go(first);
         first = station_.first_of_next_group(first->first.spot)) {
      if (best == nobody() || first->first.turn < best->first.turn) best = first;
    }
    if (best == nobody()) return;
    hand_over(best);
  }
}

}  // namespace tidewarp::gpss::detail
