// How transactions come into being, move from block to block and from LP to LP, and take time.

#include <bit>
#include <new>
#include <type_traits>
#include <utility>

#include "groups.hpp"
#include "integrator.hpp"
#include "interpreter.hpp"

namespace tidewarp::gpss::detail {
namespace {

template <class Work>
void interpret(Station& station, Context& context, Work work) {
  Interpreter interpreter(station, context);
  try {
    work(interpreter);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    throw BlockError(interpreter.whereabouts() + ": " + error.what());
  }
}

/// The only caller of `receive`, which is therefore inlined.
template <class Event>
void deliver_event(Station& station, Context& context, const Event& event) {
  interpret(station, context, [&event](Interpreter& interpreter) { interpreter.receive(event); });
}

template <class Event>
[[gnu::noinline, gnu::cold]] void interpret_amid_integration(Station& station, Context& context,
                                                             const Event& event) {
  interpret(station, context, [](Interpreter& interpreter) { interpreter.catch_up_integrals(); });
  deliver_event(station, context, event);
  interpret(station, context, [](Interpreter& interpreter) {
    interpreter.plan_integrals(std::is_same_v<Event, Review>);
  });
}

template <class Event>
void interpret_event(Station& station, Context& context, const Event& event) {
  if (station.integrates) [[unlikely]]
    return interpret_amid_integration(station, context, event);
  deliver_event(station, context, event);
}

}  // namespace

void Station::start(Context& context) {
  interpret(*this, context, [](Interpreter& interpreter) { interpreter.prime_generators(); });
}
void Station::handle(Context& context, const Birth& birth) {
  interpret_event(*this, context, birth);
}
void Station::handle(Context& context, const Arrival& arrival) {
  interpret_event(*this, context, arrival);
}
void Station::handle(Context& context, const LightArrival& arrival) {
  interpret_event(*this, context, arrival);
}
void Station::handle(Context& context, const Scan& scan) { interpret_event(*this, context, scan); }
void Station::handle(Context& context, const Alarm& alarm) {
  interpret_event(*this, context, alarm);
}
void Station::handle(Context& context, const Departure& departure) {
  interpret_event(*this, context, departure);
}
void Station::handle(Context& context, const Review& review) {
  interpret_event(*this, context, review);
}

std::string Interpreter::whereabouts() const {
  std::string text = code_.file;
  if (at_block_ != none) {
    text += ":" + std::to_string(blocks_[at_block_].line) + ": " + code_.describe_block(at_block_);
  }
  if (at_transaction_ != 0) text += ", transaction " + std::to_string(at_transaction_);
  return text + ", time " + show(now_);
}

void Interpreter::prime_generators() {
  for (const std::uint32_t index : station_.layout().blocks) {
    if (blocks_[index].verb == Verb::generate) schedule_birth(index, true);
  }
  if (!station_.integrates) return;
  Integrator(station_).restart();
  plan_integrals(false);
}

/// The transaction of a threshold is in no block until it enters its first.
void Interpreter::catch_up_integrals() {
  for (const std::uint32_t block : Integrator(station_).advance_to(now_)) {
    const std::uint64_t id = new_id();
    if (!code_.keeps_track.empty()) count_relatives(id, 1);
    context_.send(address(station_.self), 0,
                  Arrival{{.id = id, .family = id, .mark = now_, .since = now_, .next = block}},
                  best_priority);
  }
}

void Interpreter::plan_integrals(bool idle) {
  if (const auto delay = Integrator(station_).plan(idle))
    context_.send(address(station_.self), *delay, Review{}, best_priority);
}

void Interpreter::receive(const Birth& birth) {
  note_due();
  move(born(birth));
}

void Interpreter::receive(const Arrival& arrival) {
  arrive(Transaction(arrival.transaction), arrival.from_future);
}

void Interpreter::receive(const LightArrival& arrival) {
  arrive({.id = arrival.id,
          .family = arrival.id,
          .mark = std::bit_cast<Time>(arrival.mark),
          .since = now_,
          .priority = static_cast<std::int32_t>(arrival.priority),
          .current = arrival.current,
          .next = arrival.next},
         arrival.from_future != 0);
}

/// With no delay, it goes on in the middle of its move. With one, it joins the future chain.
void Interpreter::dispatch(Transaction&& transaction, std::uint32_t lp, Time delay) {
  const bool from_future = delay > 0;
  const Priority priority = from_future ? Priority{-2 * transaction.priority} : best_priority;
  const auto rank = static_cast<std::uint32_t>(transaction.priority);
  const auto id = static_cast<std::uint32_t>(transaction.id);
  if (transaction.notes.empty() && transaction.id == id && transaction.family == id && rank < 128 &&
      (from_future || transaction.since == now_)) {
    context_.send(
        address(lp), delay,
        LightArrival{std::bit_cast<std::array<std::uint32_t, 2>>(transaction.mark), id,
                     transaction.current, transaction.next & 0xFFFFFF, rank & 0x7F, from_future},
        priority);
  } else {
    context_.send(address(lp), delay, Arrival{std::move(transaction), from_future}, priority);
  }
}

void Interpreter::arrive(Transaction&& transaction, bool from_future) {
  at_transaction_ = transaction.id;
  at_block_ = transaction.current;
  if (from_future) {
    note_due();
    join_current_chain(transaction);
  } else {
    transaction.order = ++station_.last_order;
    add_population(1);
  }
  move(std::move(transaction));
}

void Interpreter::receive(const Scan& /*scan*/) {
  const auto first = station_.first_in_line(Line::ready, 0);
  if (first == nobody()) return;  // a PREEMPT has withdrawn it
  Transaction transaction = take(first);
  if (transaction.current == none && blocks_[transaction.next].verb == Verb::generate)
    return move(born({transaction.id, transaction.next, transaction.priority}));
  // Only now is its order known, since all that were due from the future chain have gone before.
  if (transaction.woken_from.line == Line::nowhere) join_current_chain(transaction);
  move(std::move(transaction));
}

void Interpreter::receive(const Departure& departure) {
  station_.count_left -= departure.count;
  if (station_.count_left <= 0) context_.stop();
  review_conditions();
}

void Interpreter::move(Transaction&& transaction) {
  at_transaction_ = transaction.id;
  at_block_ = transaction.current;
  const Spot woken_from = std::exchange(transaction.woken_from, {});
  if (step(transaction, woken_from)) {
    while (step(transaction, {})) effort_.spend();
  }
  // Only the first of a group is woken. Now that it has had its try, the next may have one.
  if (woken_from.line != Line::nowhere) wake_group(woken_from);
  review_conditions();
}

Interpreter::Moves Interpreter::step(Transaction& transaction, const Spot& woken_from) {
  const bool again = woken_from.line != Line::nowhere;
  if (again && woken_from.line == Line::condition && blocks_[woken_from.index].is_choice()) {
    at_block_ = woken_from.index;
    if (choose(transaction, woken_from.index)) return true;
    wait(std::move(transaction), woken_from, true);
    return false;
  }
  const std::uint32_t index = transaction.next;
  if (index >= blocks_.size()) throw Failure("the transaction runs past the last block");
  const Block& block = blocks_[index];
  if (block.verb == Verb::generate) {
    throw Failure("the transaction cannot go on into the GENERATE on line " +
                  std::to_string(block.line) + "; is a TERMINATE or a TRANSFER missing?");
  }
  if (block.home != station_.self) {
    leave(transaction);
    --station_.population;
    dispatch(std::move(transaction), block.home, 0);
    return false;
  }
  at_block_ = index;
  Spot claim;
  if (block.can_refuse()) {
    claim = again ? woken_from : claim_of(index, transaction);
    if (!admits(index, claim, transaction)) {
      wait(std::move(transaction), claim, again);
      return false;
    }
  }
  enter(transaction, index);
  return perform(block, transaction, claim);
}

void Interpreter::schedule_birth(std::uint32_t index, bool first) {
  const std::uint32_t was_at = std::exchange(at_block_, index);
  const Block& block = blocks_[index];
  Evaluator evaluator = evaluator_at(index, nullptr);
  BlockState& state = state_of(index);
  if (state.generated < evaluator.amount(block.operand[3], state.generated + 1, "the limit")) {
    ++state.generated;
    const Time delay = first && block.operand[2] != none ? evaluator.value(block.operand[2])
                                                         : delay_of(block, evaluator);
    if (delay < 0) throw Failure("the offset " + show(delay) + " is negative");
    const std::int32_t priority =
        block.operand[4] == none ? 0 : priority_of(evaluator.value(block.operand[4]));
    const std::uint64_t id = new_id();
    if (first || now_ + delay > now_) {
      context_.send(address(station_.self), delay, Birth{id, index, priority},
                    Priority{-2 * priority});
    } else {
      make_ready({.id = id, .priority = priority, .next = index});
    }
  } else if (!first && code_.dialect == Dialect::h) {
    // GPSS/H draws the gap to the next before it looks at the limit.
    if (block.operand[0] != none) evaluator.value(block.operand[0]);
    if (block.operand[1] != none && evaluator.value(block.operand[1]) != 0 &&
        block.form != Form::scaled)
      evaluator.fraction(1);
  }
  at_block_ = was_at;
}

Transaction Interpreter::born(const Birth& birth) {
  at_transaction_ = birth.id;
  at_block_ = birth.block;
  add_population(1);
  Transaction transaction{
      .id = birth.id, .family = birth.id, .mark = now_, .priority = birth.priority};
  join_current_chain(transaction);
  if (!code_.keeps_track.empty()) count_relatives(birth.id, 1);
  enter(transaction, birth.block);
  if (code_.dialect == Dialect::world) schedule_birth(birth.block, false);
  return transaction;
}

Time Interpreter::delay_of(const Block& block, Evaluator& evaluator) const {
  Time delay = block.operand[0] == none ? 0 : evaluator.value(block.operand[0]);
  if (block.operand[1] != none) {
    const double b = evaluator.value(block.operand[1]);
    if (block.form == Form::scaled) {
      delay *= b;
    } else if (b != 0) {
      delay = delay - b + 2 * b * evaluator.fraction(1);
    }
  }
  if (delay < 0) throw Failure("the delay " + show(delay) + " is negative");
  if (!(now_ + delay < never)) throw Failure("the delay is too long for the clock");
  return delay;
}

Interpreter::Moves Interpreter::advance(const Block& block, Transaction& transaction,
                                        Evaluator& evaluator) {
  const Time delay = delay_of(block, evaluator);
  if (delay == 0) return true;
  if (block.interruptible) {
    park(std::move(transaction), delay);
  } else {
    dispatch(std::move(transaction), station_.self, delay);
  }
  return false;
}

/// The LPs that make transactions take turns in the numbers.
std::uint64_t Interpreter::new_id() {
  return station_.transactions_made++ * code_.creators + station_.creator + 1;
}

void Interpreter::add_population(std::int64_t count) {
  if (count > code_.max_transactions - station_.population) {
    throw Failure("more than the limit of " + std::to_string(code_.max_transactions) +
                  " transactions are alive; do they arrive faster than they can leave?");
  }
  station_.population += count;
}

void Interpreter::destroy(const Transaction& transaction) {
  leave(transaction);
  --station_.population;
  if (!code_.keeps_track.empty()) forget(transaction);
}

void Interpreter::forget(const Transaction& transaction) {
  count_relatives(transaction.family, -1);
  Groups(station_).remove_from_all(transaction);
}

void Interpreter::join_current_chain(Transaction& transaction) {
  transaction.since = now_;
  transaction.order = ++station_.last_order;
}

/// Puts it on the current chain, behind all of its priority.
void Interpreter::make_ready(Transaction transaction) {
  const Turn turn{-2 * transaction.priority, now_, ++station_.last_order};
  add_ready(std::move(transaction), turn);
}

void Interpreter::add_ready(Transaction&& transaction, const Turn& turn) {
  station_.lines.try_emplace({{Line::ready}, turn}, std::move(transaction));
  context_.send(address(station_.self), 0, Scan{}, Priority{turn.rank});
}

Transaction Interpreter::take(Waiter waiter) {
  Transaction transaction = waiter->second;
  station_.lines.erase(waiter);
  return transaction;
}

}  // namespace tidewarp::gpss::detail
