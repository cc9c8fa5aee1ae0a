#pragma once

#include <span>

#include "evaluator.hpp"

namespace tidewarp::gpss::detail {

/// Carries out one event on one LP. It is the same in both modes: they differ only in which blocks
/// are on the LP, and in where random numbers come from.
///
/// The kernel's order of events is the current chain. A transaction of GPSS priority p moves at
/// kernel priority -2p, and one that was already waiting just ahead of that, at -2p - 1. In the
/// middle of a move it goes to another LP at the best priority, so nothing comes between its steps.
class Interpreter {
 public:
  Interpreter(Station& station, Context& context)
      : station_(station),
        context_(context),
        code_(station.code()),
        blocks_(station.shared->blocks),
        now_(context.now()),
        tracing_(station.shared->tracing) {}

  void prime_generators();
  void receive(const Birth& birth);
  void receive(const Arrival& arrival);
  void receive(const LightArrival& arrival);
  void receive(const Scan& scan);
  void receive(const Alarm& alarm);
  void receive(const Departure& departure);
  void receive(const Review& review);

  /// What comes before and after each event of a program with INTEGRATE.
  void catch_up_integrals();
  void plan_integrals(bool idle);

  /// The file, line, block, transaction and time at which the interpreter is.
  std::string whereabouts() const;

 private:
  using Waiter = Station::Lines::const_iterator;
  /// Whether the transaction is still in the caller's hands, and goes on.
  using Moves = bool;

  // movement.cpp
  void dispatch(Transaction&& transaction, std::uint32_t lp, Time delay);
  void arrive(Transaction&& transaction, bool from_future);
  void move(Transaction&& transaction);
  Moves step(Transaction& transaction, const Spot& woken_from);
  void schedule_birth(std::uint32_t index, bool first);
  Transaction born(const Birth& birth);
  Time delay_of(const Block& block, Evaluator& evaluator) const;
  Moves advance(const Block& block, Transaction& transaction, Evaluator& evaluator);
  std::uint64_t new_id();
  void add_population(std::int64_t count);
  void destroy(const Transaction& transaction);
  [[gnu::noinline]] void forget(const Transaction& transaction);
  void join_current_chain(Transaction& transaction);
  void make_ready(Transaction transaction);
  void add_ready(Transaction&& transaction, const Turn& turn);
  Transaction take(Waiter waiter);

  // blocks.cpp
  Moves perform(const Block& block, Transaction& transaction, const Spot& claim);
  [[gnu::noinline]] Moves perform_rare(const Block& block, Transaction& transaction,
                                       Evaluator& evaluator);
  void store(const Block& block, Transaction& transaction, Evaluator& evaluator);
  [[gnu::noinline]] void store_text_value(const Block& block, Transaction& transaction,
                                          Evaluator& evaluator);
  [[gnu::noinline]] void count_arrivals(std::uint32_t table, std::int64_t count);
  void join_queue(const Block& block, Transaction& transaction, Evaluator& evaluator);
  void depart_queue(const Block& block, Transaction& transaction, Evaluator& evaluator);
  void tabulate(std::uint32_t table, double value, std::int64_t weight);
  Moves transfer(const Block& block, Transaction& transaction, Evaluator& evaluator);
  void select(const Block& block, Transaction& transaction, Evaluator& evaluator);
  [[noreturn]] void fail_below_zero(Kind kind, std::uint32_t index, std::int64_t units);
  void move_streams(const Block& block, Evaluator& evaluator);
  void use_file(const Block& block, Transaction& transaction, Evaluator& evaluator);
  Moves execute(const Block& block, Transaction& transaction, Evaluator& evaluator);

  // waiting_lines.cpp
  Spot claim_of(std::uint32_t index, const Transaction& transaction);
  bool admits(std::uint32_t index, const Spot& claim, const Transaction& transaction);
  std::uint32_t choice_of(std::uint32_t index, const Transaction& transaction);
  Moves choose(Transaction& transaction, std::uint32_t index);
  void wait(Transaction transaction, Spot spot, bool again);
  bool can_go(Waiter waiter);
  void wake(Waiter waiter);
  void wake_group(const Spot& spot);
  void wake_groups(const Spot& from, double highest);
  void review_conditions();
  void hand_over(Waiter waiter);
  void offer_storage(std::uint32_t storage);

  // facilities.cpp
  bool facility_admits(const Block& block, std::uint32_t facility, const Transaction& transaction);
  void seize(const Block& block, std::uint32_t facility, const Transaction& transaction);
  void release(std::uint32_t facility, const Transaction& transaction);
  void interrupt_owner(const Block& block, std::uint32_t facility, const Transaction& preempter);
  void pass_on(std::uint32_t facility);
  void close_facility(const Block& block, std::uint32_t facility, const Transaction& closer);
  Transaction call_away(std::uint64_t id, const Ref& note_of_time_left, Evaluator& evaluator);
  void displace(const Block& block, Transaction& transaction, Evaluator& evaluator);
  Transaction withdraw(std::uint64_t id);
  void park(Transaction&& transaction, Time delay);
  void count_interruption(std::uint64_t id, std::int64_t change);

  // families.cpp
  void count_relatives(std::uint64_t family, std::int64_t change);
  void split(const Block& block, Transaction& transaction, Evaluator& evaluator);
  Moves assemble(const Block& block, Transaction& transaction, Evaluator& evaluator);
  Moves match(const Block& block, Transaction& transaction, Evaluator& evaluator);
  Moves link(const Block& block, Transaction& transaction, Evaluator& evaluator);
  void unlink(const Block& block, Transaction& transaction, Evaluator& evaluator);

  // Nearly every block takes these steps, and a call would cost as much as their work.
  [[gnu::always_inline]] void enter(Transaction& transaction, std::uint32_t index) {
    leave(transaction);
    BlockState& state = state_of(index);
    ++state.entries;
    ++state.current;
    transaction.current = index;
    transaction.next = index + 1;
    observe(Kind::block, index + 1, static_cast<double>(transaction.id));
  }
  [[gnu::always_inline]] void leave(const Transaction& transaction) {
    if (transaction.current == none) return;
    const Block& block = blocks_[transaction.current];
    if (block.home != station_.self) return;  // done when it left that LP
    --station_.blocks[block.slot].current;
    if (block.verb == Verb::generate && code_.dialect == Dialect::h) {
      schedule_birth(transaction.current, false);
    }
  }
  [[gnu::always_inline]] void change_level(Kind kind, std::uint32_t index, std::int64_t units) {
    Level& level = station_.level(kind, index);
    if (level.contents + units < 0) fail_below_zero(kind, index, units);
    level.change(now_, units);
    observe(kind, level.number, static_cast<double>(level.contents));
  }

  void note_due() { station_.last_due = {station_.last_due[1], now_}; }
  Evaluator evaluator_at(std::uint32_t block, const Transaction* transaction) {
    return {station_, effort_, now_, block, transaction};
  }
  BlockState& state_of(std::uint32_t block) { return station_.blocks[blocks_[block].slot]; }
  Address<Station> address(std::uint32_t lp) const {
    return Address<Station>(
        LpId{static_cast<std::uint32_t>(index(context_.id())) - station_.self + lp});
  }
  Waiter nobody() const { return station_.lines.end(); }
  [[gnu::always_inline]] void observe(Kind kind, std::int64_t number, double value) {
    changed_ |= bit(kind);
    if (tracing_) [[unlikely]]
      trace({kind, number, value});
  }
  [[gnu::noinline]] void trace(const Observation& seen) { context_.emit(seen); }

  Station& station_;
  Context& context_;
  const Code& code_;
  std::span<const Block> blocks_;
  Time now_;
  bool tracing_;
  Effort effort_;
  unsigned changed_ = bit(Kind::block);  // the kinds of entity changed by this event
  std::uint32_t at_block_ = none;
  std::uint64_t at_transaction_ = 0;
};

}  // namespace tidewarp::gpss::detail
