// What each block does to a transaction that has entered it.

#include <bit>
#include <cmath>
#include <utility>

#include "data_streams.hpp"
#include "groups.hpp"
#include "interpreter.hpp"
#include "texts.hpp"
#include "transput.hpp"

namespace tidewarp::gpss::detail {

Interpreter::Moves Interpreter::perform(const Block& block, Transaction& transaction,
                                        const Spot& claim) {
  Evaluator evaluator = evaluator_at(transaction.current, &transaction);
  switch (block.verb) {
    case Verb::advance:
      return advance(block, transaction, evaluator);
    case Verb::seize:
    case Verb::preempt:
      seize(block, claim.index, transaction);
      return true;
    case Verb::release:
    case Verb::return_:
      release(evaluator.index(block.entity), transaction);
      return true;
    case Verb::enter:
      change_level(Kind::storage, claim.index, static_cast<std::int64_t>(claim.group));
      return true;
    case Verb::leave: {
      const std::uint32_t storage = evaluator.index(block.entity);
      change_level(Kind::storage, storage, -evaluator.amount(block.operand[1], 1, "the amount"));
      offer_storage(storage);
      return true;
    }
    case Verb::queue:
      join_queue(block, transaction, evaluator);
      return true;
    case Verb::depart:
      depart_queue(block, transaction, evaluator);
      return true;
    case Verb::terminate: {
      const Departure departure{evaluator.amount(block.operand[0], 0, "the count")};
      destroy(transaction);
      if (departure.count == 0) return false;
      if (departure.count < station_.share_left) {
        station_.share_left -= departure.count;
      } else if (code_.counter_home == station_.self) {
        receive(departure);
      } else {
        context_.send(address(code_.counter_home), 0, departure, best_priority);
      }
      return false;
    }
    case Verb::transfer:
      return transfer(block, transaction, evaluator);
    case Verb::test:
    case Verb::gate:
      if (!block.is_barrier() && evaluator.value(block.operand[0]) == 0)
        transaction.next = evaluator.block(block.target);
      return true;
    case Verb::loop: {
      const std::uint32_t parameter = evaluator.index(block.parameter);
      const double left = evaluator.attribute(Attribute::value, Kind::parameter, parameter) - 1;
      transaction.note(parameter) = left;
      if (left > 0) transaction.next = evaluator.block(block.target);
      return true;
    }
    case Verb::assign:
    case Verb::savevalue:
    case Verb::blet:
    case Verb::logic:
    case Verb::index:
    case Verb::msavevalue:
      store(block, transaction, evaluator);
      return true;
    case Verb::mark:
      (block.parameter.present() ? transaction.note(evaluator.index(block.parameter))
                                 : transaction.mark) = now_;
      return true;
    case Verb::tabulate: {
      const std::uint32_t table = evaluator.index(block.entity);
      const TableLayout& layout = code_.table(table);
      const Expr argument = layout.argument;
      if (argument == none) {
        count_arrivals(table, evaluator.amount(block.operand[1], 1, "the weight"));
        return true;
      }
      double value = evaluator.value(argument);
      if (layout.of_differences) {
        const auto previous = std::exchange(station_.table(table).previous, value);
        if (!previous) return true;
        value = apply(Operation::subtract, value, *previous);
      }
      tabulate(table, value, evaluator.amount(block.operand[1], 1, "the weight"));
      return true;
    }
    case Verb::priority:
      transaction.priority = priority_of(evaluator.value(block.operand[0]));
      join_current_chain(transaction);
      if (block.form != Form::yield) return true;
      [[fallthrough]];
    case Verb::buffer:
      make_ready(std::move(transaction));
      return false;
    case Verb::select:
    case Verb::count:
      select(block, transaction, evaluator);
      return true;
    case Verb::split:
      split(block, transaction, evaluator);
      return true;
    case Verb::assemble:
    case Verb::gather:
      return assemble(block, transaction, evaluator);
    case Verb::match:
      return match(block, transaction, evaluator);
    case Verb::link:
      return link(block, transaction, evaluator);
    case Verb::unlink:
      unlink(block, transaction, evaluator);
      return true;
    default:
      return perform_rare(block, transaction, evaluator);
  }
}

/// Apart from the others, to keep their path short.
Interpreter::Moves Interpreter::perform_rare(const Block& block, Transaction& transaction,
                                             Evaluator& evaluator) {
  switch (block.verb) {
    case Verb::funavail:
      close_facility(block, evaluator.index(block.entity), transaction);
      return true;
    case Verb::favail:
    case Verb::savail:
    case Verb::sunavail: {
      const Kind kind = block.entity.kind;
      const std::uint32_t entity = evaluator.index(block.entity);
      Level& level = station_.level(kind, entity);
      if (level.unavailable == (block.verb == Verb::sunavail)) return true;
      level.set_available(now_, block.verb != Verb::sunavail);
      changed_ |= bit(kind);
      kind == Kind::facility ? pass_on(entity) : offer_storage(entity);
      return true;
    }
    case Verb::join:
    case Verb::remove:
    case Verb::examine:
    case Verb::scan:
    case Verb::alter:
      if (Groups(station_).perform(block, transaction, evaluator) && block.target != none)
        transaction.next = evaluator.block(block.target);
      if (block.verb == Verb::alter) changed_ |= bit(Kind::nothing);
      return true;
    case Verb::adopt: {
      const std::int64_t family = evaluator.amount(block.operand[0], 0, "the family");
      if (family == 0) throw Failure("the family must be at least 1");
      count_relatives(std::exchange(transaction.family, static_cast<std::uint64_t>(family)), -1);
      count_relatives(transaction.family, 1);
      return true;
    }
    case Verb::displace:
      displace(block, transaction, evaluator);
      return true;
    case Verb::execute:
      return execute(block, transaction, evaluator);
    case Verb::breset:
      for (BlockState& state : station_.blocks) state.entries = state.current;
      station_.reset_statistics(
          now_, code_.spared[static_cast<std::size_t>(evaluator.value(block.operand[0]))]);
      changed_ |= bit(Kind::nothing);
      return true;
    case Verb::brmult:
      move_streams(block, evaluator);
      return true;
    case Verb::bstorage: {
      const std::uint32_t storage = evaluator.index(block.entity);
      station_.set_capacity(storage, evaluator.value(block.operand[1]));
      changed_ |= bit(Kind::storage);
      offer_storage(storage);
      return true;
    }
    case Verb::integration:
      store(block, transaction, evaluator);
      return true;
    case Verb::open:
    case Verb::read:
    case Verb::write:
    case Verb::seek:
    case Verb::close_stream: {
      DataStream stream(station_, evaluator.amount(block.operand[1], 1, "the data stream"));
      if (auto saved = stream.perform(block, transaction, evaluator))
        context_.emit(std::move(*saved));
      return true;
    }
    default:
      use_file(block, transaction, evaluator);
      return true;
  }
}

Interpreter::Moves Interpreter::execute(const Block& block, Transaction& transaction,
                                        Evaluator& evaluator) {
  const std::uint32_t index = evaluator.block(block.target);
  const Block& other = blocks_[index];
  const Verb verb = other.verb;
  if (other.can_refuse() || other.is_choice() || verb == Verb::generate || verb == Verb::execute ||
      verb == Verb::assemble || verb == Verb::gather || verb == Verb::match) {
    throw Failure("EXECUTE of " + code_.describe_block(index) + " is not supported");
  }
  return perform(other, transaction, {});
}

/// In parallel mode the blocks' streams take their seed from the numbered ones that were moved.
void Interpreter::move_streams(const Block& block, Evaluator& evaluator) {
  std::uint64_t seed = 0;
  for (std::uint32_t stream = 1; stream <= block.operand.size(); ++stream) {
    if (block.operand[stream - 1] == none) continue;
    station_.move_stream(stream, evaluator.value(block.operand[stream - 1]));
    if (code_.mode == Mode::parallel)
      seed = Random(seed + stream,
                    std::bit_cast<std::uint64_t>(station_.numbered_streams.draw(stream)))();
  }
  if (seed != 0) station_.reseed(seed);
}

void Interpreter::use_file(const Block& block, Transaction& transaction, Evaluator& evaluator) {
  const Transput& transput = code_.transputs.at(block.transput);
  changed_ |= bit(Kind::ampervariable) | bit(Kind::savevalue);
  if (transput.action == Transput::Action::put) {
    context_.emit(Printed{transput.files[0], compose(transput, evaluator, &transaction)});
  } else if (transput.action == Transput::Action::close) {
    for (const std::uint32_t file : transput.files) {
      evaluator.written(code_.files[file].position) = 0;
      context_.emit(Printed{file, {}, true});
    }
  } else {
    const Shared::Input& input = station_.shared->inputs[transput.files[0]];
    if (!input.text) throw Failure(input.error);
    const auto misread = read_into(transput, *input.text, evaluator, &transaction);
    if (!misread) return;
    const Expr exit = misread->exit == 0 ? block.target : block.alternate;
    if (exit == none) throw Failure(misread->message);
    transaction.next = evaluator.block(exit);
  }
}

void Interpreter::store_text_value(const Block& block, Transaction& transaction,
                                   Evaluator& evaluator) {
  changed_ |= bit(block.verb == Verb::blet ? Kind::ampervariable : Kind::savevalue);
  if (block.verb == Verb::blet)
    return store_text(block.entity, text_of(block.operand[1], evaluator), evaluator);
  const double kept = kept_value(block.operand[1], evaluator);
  if (block.parameter.present()) {
    transaction.note(evaluator.index(block.parameter)) = kept;
    return;
  }
  Cell& cell = station_.cell(Kind::savevalue, evaluator.index(block.entity));
  cell.value = kept;
  if (station_.texts.text_at(kept) == nullptr) observe(Kind::savevalue, cell.number, kept);
}

void Interpreter::store(const Block& block, Transaction& transaction, Evaluator& evaluator) {
  if (block.form == Form::text) [[unlikely]]
    return store_text_value(block, transaction, evaluator);
  const double operand = block.operand[1] == none ? 0 : evaluator.value(block.operand[1]);
  const auto update = [&block, &evaluator, operand](double& held) {
    switch (block.form) {
      case Form::add:
        held = apply(Operation::add, evaluator.as_number(held), operand);
        break;
      case Form::subtract:
        held = apply(Operation::subtract, evaluator.as_number(held), operand);
        break;
      case Form::set:
        held = 1;
        break;
      case Form::invert:
        held = held == 0 ? 1 : 0;
        break;
      default:
        held = operand;
    }
    if (block.whole) held = std::trunc(held);
  };
  const Kind kind = block.entity.kind;
  if (block.parameter.present()) {
    update(transaction.note(evaluator.index(block.parameter)));
  } else if (kind == Kind::ampervariable) {
    update(evaluator.written(block.entity));
    changed_ |= bit(kind);
  } else {
    Cell& cell = station_.cell(kind, evaluator.index(block.entity));
    update(cell.value);
    observe(kind, cell.number, cell.value);
  }
}

void Interpreter::fail_below_zero(Kind kind, std::uint32_t index, std::int64_t units) {
  throw Failure(station_.describe(kind, index) + " would go below zero: it holds " +
                std::to_string(station_.level(kind, index).contents) + ", and " +
                std::to_string(-units) + " must leave");
}

void Interpreter::join_queue(const Block& block, Transaction& transaction, Evaluator& evaluator) {
  const std::uint32_t queue = evaluator.index(block.entity);
  change_level(Kind::queue, queue, evaluator.amount(block.operand[1], 1, "the amount"));
  transaction.note(Transaction::queue_key(queue)) = now_;
}

void Interpreter::depart_queue(const Block& block, Transaction& transaction, Evaluator& evaluator) {
  const std::uint32_t queue = evaluator.index(block.entity);
  const std::int64_t units = evaluator.amount(block.operand[1], 1, "the amount");
  change_level(Kind::queue, queue, -units);
  // One transaction may take out what another put in. Then the wait is not known.
  const double* joined = transaction.find(Transaction::queue_key(queue));
  if (joined == nullptr) return;
  const Time waited = now_ - *joined;
  transaction.forget(Transaction::queue_key(queue));
  if (waited == 0) station_.level(Kind::queue, queue).zero_entries += units;
  if (queue >= code_.entities[at(Kind::queue)].size()) return;
  for (const std::uint32_t table : code_.entity(Kind::queue, queue).qtables)
    tabulate(table, waited, 1);
}

void Interpreter::tabulate(std::uint32_t table, double value, std::int64_t weight) {
  station_.table(table).add(code_.tables[code_.entity(Kind::table, table).definition], value,
                            weight);
  changed_ |= bit(Kind::table);
}

void Interpreter::count_arrivals(std::uint32_t table, std::int64_t count) {
  if (code_.table(table).interval == 0)
    throw Failure(station_.describe(Kind::table, table) +
                  " is a QTABLE, which only DEPART adds to");
  station_.table_at(table, now_).arrivals += static_cast<double>(count);
}

Interpreter::Moves Interpreter::transfer(const Block& block, Transaction& transaction,
                                         Evaluator& evaluator) {
  const std::uint32_t index = transaction.current;
  if (block.is_choice()) {
    if (choose(transaction, index)) return true;
    const Spot spot = claim_of(index, transaction);
    wait(std::move(transaction), spot, false);
    return false;
  }
  Expr target = block.target;
  if (block.form == Form::fraction) {
    const double given = evaluator.value(block.operand[0]);
    if (given < 0 || given > 1000)
      throw Failure("the probability " + show(given) +
                    " is not a fraction, nor parts per thousand");
    if (evaluator.fraction(1) < (given > 1 ? given / 1000 : given)) target = block.alternate;
  } else if (block.form == Form::simultaneous &&
             transaction.find(Transaction::delayed_key) != nullptr) {
    transaction.forget(Transaction::delayed_key);
    target = block.alternate;
  }
  transaction.next = evaluator.block(target);
  if (block.form == Form::pick) {
    const std::uint32_t last = evaluator.block(block.alternate);
    if (last < transaction.next) throw Failure("operand C names a block before that of B");
    transaction.next +=
        static_cast<std::uint32_t>(evaluator.fraction(1) * (last - transaction.next + 1));
  } else if (block.form == Form::subroutine) {
    transaction.note(evaluator.index(block.parameter)) = index + 1;
  }
  return true;
}

void Interpreter::select(const Block& block, Transaction& transaction, Evaluator& evaluator) {
  const Kind kind = block.entity.kind;
  const std::int64_t first = entity_number(kind, evaluator.value(block.operand[1]));
  const std::int64_t last = entity_number(kind, evaluator.value(block.operand[2]));
  const bool extreme = block.form != Form::plain;
  const double reference = extreme ? 0 : evaluator.value(block.operand[3]);
  std::int64_t result = 0;
  double best = 0;
  for (std::int64_t number = first; number <= last; ++number) {
    effort_.spend();
    const double value = evaluator.attribute(block.attribute, kind,
                                             evaluator.index(kind, static_cast<double>(number)));
    if (extreme) {
      if (result != 0 && (block.form == Form::minimum ? value >= best : value <= best)) continue;
      best = value;
      result = number;
    } else if (apply(block.relation, value, reference) != 0) {
      result = block.verb == Verb::count ? result + 1 : number;
      if (block.verb == Verb::select) break;
    }
  }
  transaction.note(evaluator.index(block.parameter)) = static_cast<double>(result);
  if (result == 0 && block.target != none) transaction.next = evaluator.block(block.target);
}

}  // namespace tidewarp::gpss::detail
