// Blocks by which one transaction makes, joins or frees others.

#include <algorithm>
#include <iterator>
#include <limits>
#include <utility>

#include "interpreter.hpp"

namespace tidewarp::gpss::detail {

void Interpreter::count_relatives(std::uint64_t family, std::int64_t change) {
  const Spot spot{Line::relatives, 0, static_cast<double>(family)};
  const std::int64_t size = station_.tallies[spot] += change;
  if (size == 0) station_.tallies.erase(spot);
}

void Interpreter::split(const Block& block, Transaction& transaction, Evaluator& evaluator) {
  const std::int64_t copies = evaluator.amount(block.operand[0], 0, "the number of copies");
  const std::uint32_t serial = block.parameter.present() ? evaluator.index(block.parameter) : none;
  add_population(copies);
  state_of(transaction.current).current += copies;
  if (code_.dialect == Dialect::h) state_of(transaction.current).entries += copies;
  if (!code_.keeps_track.empty()) count_relatives(transaction.family, copies);
  if (serial != none) transaction.note(serial) = evaluator.as_number(transaction.note(serial)) + 1;
  for (std::int64_t made = 1; made <= copies; ++made) {
    Transaction copy = transaction;
    copy.id = new_id();
    std::erase_if(copy.notes,
                  [](const auto& note) { return note.key >= Transaction::queue_key(0); });
    if (serial != none) copy.note(serial) += static_cast<double>(made);
    if (block.target != none) copy.next = evaluator_at(copy.current, &copy).block(block.target);
    make_ready(std::move(copy));
  }
}

/// ASSEMBLE keeps the first of a family and destroys the rest. GATHER keeps them all.
Interpreter::Moves Interpreter::assemble(const Block& block, Transaction& transaction,
                                         Evaluator& evaluator) {
  const Spot spot{Line::assembly, transaction.current, static_cast<double>(transaction.family)};
  const bool first = !station_.tallies.contains(spot);
  if (first) {
    const std::int64_t count = evaluator.amount(block.operand[0], 0, "the count");
    if (count == 0) throw Failure("the count must be at least 1");
    if (count == 1) return true;
    station_.tallies[spot] = count;
  }
  if (first || block.verb == Verb::gather) {
    station_.lines.try_emplace({spot, {0, 0, ++station_.last_order}}, std::move(transaction));
  } else {
    destroy(transaction);
  }
  if (--station_.tallies.edit(spot) > 0) return false;
  station_.tallies.erase(spot);
  for (auto waiter = station_.first_in_group(spot); waiter != nobody();
       waiter = station_.first_in_group(spot)) {
    make_ready(take(waiter));
  }
  return false;
}

Interpreter::Moves Interpreter::match(const Block& block, Transaction& transaction,
                                      Evaluator& evaluator) {
  Spot spot{Line::assembly, evaluator.block(block.target), static_cast<double>(transaction.family)};
  if (blocks_[spot.index].verb != Verb::match)
    throw Failure("its partner, " + code_.describe_block(spot.index) + ", is not a MATCH");
  if (const auto relative = station_.first_in_group(spot); relative != nobody()) {
    make_ready(take(relative));
    return true;
  }
  spot.index = transaction.current;
  station_.lines.try_emplace({spot, {0, 0, ++station_.last_order}}, std::move(transaction));
  return false;
}

Interpreter::Moves Interpreter::link(const Block& block, Transaction& transaction,
                                     Evaluator& evaluator) {
  const std::uint32_t chain = evaluator.index(block.entity);
  if (!std::exchange(station_.level(Kind::chain, chain).linking, true) && block.target != none) {
    transaction.next = evaluator.block(block.target);
    return true;
  }
  // FIFO goes behind every key, and LIFO in front of every key.
  constexpr double last_key = std::numeric_limits<double>::max();
  const double key = block.form == Form::fifo   ? last_key
                     : block.form == Form::lifo ? -last_key
                                                : evaluator.value(block.operand[1]);
  const std::int64_t order = ++station_.last_order;
  change_level(Kind::chain, chain, 1);
  station_.lines.try_emplace(
      {{Line::chain, chain, key}, {0, 0, block.form == Form::lifo ? -order : order}},
      std::move(transaction));
  return false;
}

void Interpreter::unlink(const Block& block, Transaction& transaction, Evaluator& evaluator) {
  const std::uint32_t chain = evaluator.index(block.entity);
  const std::int64_t length = station_.level(Kind::chain, chain).contents;
  const std::int64_t wanted = evaluator.amount(block.operand[2], length, "the count");
  const bool tests = block.operand[3] != none;
  const double reference = tests && length > 0 ? evaluator.value(block.operand[4]) : 0;
  if (length == 0) station_.level(Kind::chain, chain).linking = false;

  const bool backwards = block.form == Form::from_back;
  auto waiter = backwards ? station_.lines.lower_bound({{Line::chain, chain, never}, {}})
                          : station_.first_in_line(Line::chain, chain);
  std::vector<Waiter> chosen;
  for (std::int64_t seen = 0; seen < length && std::ssize(chosen) < wanted; ++seen) {
    const auto member = backwards ? --waiter : waiter++;
    if (!tests || apply(block.relation,
                        evaluator_at(transaction.current, &member->second).value(block.operand[3]),
                        reference) != 0) {
      chosen.push_back(member);
    }
  }
  for (const Waiter& member : chosen) {
    Transaction freed = take(member);
    freed.next = evaluator.block(block.target);
    change_level(Kind::chain, chain, -1);
    make_ready(std::move(freed));
  }
  if (chosen.empty() && block.alternate != none)
    transaction.next = evaluator.block(block.alternate);
}

}  // namespace tidewarp::gpss::detail
