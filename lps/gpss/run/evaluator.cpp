#include "evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "../compile/library.hpp"
#include "../read/source.hpp"
#include "groups.hpp"
#include "texts.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr double max_amount = 1e9;
/// Keeps the stack small where computed numbers hide a nesting from the compiler.
constexpr unsigned max_evaluation_height = 1000;

double truth(bool condition) { return condition ? 1 : 0; }
double real(std::int64_t count) { return static_cast<double>(count); }

}  // namespace

void Effort::give_up() {
  throw Failure("more than " + std::to_string(limit) +
                " steps without a wait: a loop in which no time passes");
}

std::int64_t Evaluator::given_amount(Expr expr, const char* what) {
  const double result = value(expr);
  if (result < 0 || result > max_amount) {
    throw Failure(std::string(what) + " " + show(result) +
                  (result < 0 ? " is negative" : " is above the limit of 1e9"));
  }
  return static_cast<std::int64_t>(result);
}

std::uint32_t Evaluator::block_numbered(double number) const {
  if (!(number >= 1 && number < static_cast<double>(code_.blocks.size() + 1))) {
    throw Failure("there is no block " + show(number));
  }
  return static_cast<std::uint32_t>(number) - 1;
}

std::uint32_t Evaluator::look_up(const Ref& entity) {
  if (entity.index == none) return index(entity.kind, value(entity.number));
  return static_cast<std::uint32_t>(code_.entity(entity.kind, entity.index).number);
}

std::uint32_t Evaluator::index(Kind kind, double number) {
  if (kind == Kind::block) return block_numbered(number);
  const std::int64_t whole = entity_number(kind, number);
  return kind == Kind::parameter ? static_cast<std::uint32_t>(whole)
                                 : station_.index_of(kind, whole);
}

std::size_t Evaluator::offset(const Ref& ampervariable) {
  const Ampervariable& variable = code_.ampervariables[ampervariable.index];
  if (ampervariable.number == none) return variable.offset;
  const double subscript = value(ampervariable.number);
  const std::size_t elements =
      variable.characters == 0 ? variable.size : variable.size / variable.stride();
  if (!(subscript >= 1 && subscript < static_cast<double>(elements + 1))) {
    throw Failure("the subscript of " +
                  code_.entity(Kind::ampervariable, ampervariable.index).name + " is " +
                  show(subscript) + ", not from 1 to " + std::to_string(elements));
  }
  return variable.offset + (static_cast<std::size_t>(subscript) - 1) * variable.stride();
}

const double& Evaluator::stored(const Ref& ampervariable) {
  const bool on_lp = code_.ampervariables[ampervariable.index].written;
  return (on_lp ? station_.values : station_.shared->values)[offset(ampervariable)];
}

double& Evaluator::written(const Ref& variable) {
  if (variable.kind == Kind::ampervariable) return station_.values[offset(variable)];
  return station_.cell(variable.kind, index(variable)).value;
}

double Evaluator::cell(const Node& node) {
  const auto matrix = static_cast<std::uint32_t>(node.value);
  const Ampervariable& layout = code_.ampervariables[matrix];
  const auto columns = static_cast<double>(layout.columns);
  const double rows = static_cast<double>(layout.size) / columns;
  const double row = std::trunc(value(node.left));
  const double column = std::trunc(value(node.right));
  if (row < 1 || row > rows || column < 1 || column > columns) {
    throw Failure("matrix " + code_.entity(Kind::ampervariable, matrix).name + " has no element (" +
                  show(row) + "," + show(column) + "): it has " + show(rows) + " rows and " +
                  show(columns) + " columns");
  }
  return (row - 1) * columns + column;
}

double Evaluator::fraction(std::int64_t stream) {
  if (code_.mode == Mode::exact) return station_.numbered_streams.draw(stream);
  Random& random = block_ == none ? station_.control_stream
                                  : station_.blocks[station_.shared->blocks[block_].slot].stream;
  return (static_cast<double>(random() >> 12) + 0.5) * 0x1p-52;
}

double Evaluator::compute(const Node& node) {
  switch (node.operation) {
    case Operation::attribute:
      if (node.entity.kind == Kind::ampervariable) return stored(node.entity);
      return attribute(node.attribute, node.entity.kind,
                       node.entity.present() ? index(node.entity) : none);
    case Operation::fraction:
      return fraction(entity_number(Kind::nothing, value(node.left)));
    case Operation::call:
      return call_library(node);
    case Operation::cell:
      return cell(node);
    case Operation::parsed:
    case Operation::place:
    case Operation::length:
    case Operation::order:
      return measure_texts(node, *this);
    default:
      const double left = value(node.left);  // first, since either side may draw
      return apply(node.operation, left, value(node.right));
  }
}

double Evaluator::call_library(const Node& node) {
  const LibraryFunction& function = library_function(node.left);
  Arguments arguments{};
  for (std::uint32_t i = 0; i < function.arity; ++i)
    arguments[i] = value(code_.arguments[node.right + i]);
  if (function.random) arguments[0] = fraction(entity_number(Kind::nothing, arguments[0]));
  return call(function, arguments);
}

double Evaluator::attribute(Attribute attribute, Kind kind, std::uint32_t index) {
  switch (kind) {
    case Kind::nothing:
      if (attribute == Attribute::clock) return now_;
      if (attribute == Attribute::relative_clock) return now_ - station_.reset_time;
      return attribute == Attribute::termination_count ? real(station_.count_left)
                                                       : of_transaction(attribute);
    case Kind::parameter:
      return of_parameter(attribute, index);
    case Kind::savevalue:
    case Kind::logic_switch: {
      const double kept = station_.cell(kind, index).value;
      return attribute == Attribute::is_zero ? truth(kept == 0) : as_number(kept);
    }
    case Kind::table: {
      const Table& table = station_.table_at(index, now_);
      return attribute == Attribute::mean      ? table.mean
             : attribute == Attribute::entries ? real(table.entries)
                                               : table.deviation();
    }
    case Kind::group: {
      const std::int64_t members = Groups(station_).size(Line::member, index);
      const std::int64_t numbers = Groups(station_).size(Line::number, index);
      return real(attribute == Attribute::contents  ? members
                  : attribute == Attribute::numbers ? numbers
                                                    : members + numbers);
    }
    case Kind::block:
      return of_block(attribute, index);
    case Kind::function:
    case Kind::variable:
    case Kind::bvariable:
      return of_formula(kind, index);
    default:
      return of_level(attribute, kind, index);
  }
}

const Transaction& Evaluator::transaction() const {
  if (transaction_ == nullptr)
    throw Failure("an operand asks about the transaction, and here there is none");
  return *transaction_;
}

double Evaluator::of_transaction(Attribute attribute) const {
  const Transaction& own = transaction();
  if (attribute == Attribute::transit_time) return now_ - own.mark;
  if (attribute == Attribute::priority) return own.priority;
  if (attribute == Attribute::family_size) {
    return real(station_.tallies.at({Line::relatives, 0, static_cast<double>(own.family)}));
  }
  return static_cast<double>(attribute == Attribute::family ? own.family : own.id);
}

double Evaluator::held(const Ref& holder) {
  const std::uint32_t which = index(holder);
  if (holder.kind == Kind::savevalue) return station_.cell(holder.kind, which).value;
  const double* found = transaction().find(which);
  return found != nullptr ? *found : of_parameter(Attribute::value, which);
}

double Evaluator::number_in_text(double handle) const {
  const std::string* text = station_.texts.text_at(handle);
  if (text == nullptr) return handle;
  if (const auto found = leading_number(*text)) return *found;
  throw Failure("the text " + Field{*text}.quoted() +
                " is used as a number; StringCompare compares two texts");
}

double Evaluator::of_parameter(Attribute attribute, std::uint32_t parameter) const {
  const double* found = transaction().find(parameter);
  if (found == nullptr && code_.dialect == Dialect::world) {
    const auto& known = code_.by_number[at(Kind::parameter)];
    const auto index = known.find(parameter);
    throw Failure("the transaction has no parameter " +
                  (index == known.end() ? std::to_string(parameter)
                                        : code_.entity(Kind::parameter, index->second).name));
  }
  const double kept = found == nullptr ? 0 : as_number(*found);
  return attribute == Attribute::since_mark ? apply(Operation::subtract, now_, kept) : kept;
}

double Evaluator::of_level(Attribute attribute, Kind kind, std::uint32_t index) {
  using enum Attribute;
  const Level& level = station_.level(kind, index);
  switch (attribute) {
    case contents:
      return real(level.contents);
    case entries:
      return real(level.entries);
    case maximum:
      return real(level.maximum);
    case zero_entries:
      return real(level.zero_entries);
    case room:
      return real(level.capacity - level.contents);
    case average_contents:
      return level.average_contents(now_);
    case average_time:
      return level.average_time(now_);
    case average_nonzero_time:
      return level.average_nonzero_time(now_);
    case utilization:
      return 1000 * level.utilization(now_);
    case idle:
      return truth(level.contents == 0);
    case busy:
      return truth(level.contents != 0);
    case full:
      return truth(level.contents >= level.capacity);
    case not_full:
      return truth(level.contents < level.capacity);
    case interrupted:
      return truth(level.seized_by_preempt);
    case not_interrupted:
      return truth(!level.seized_by_preempt);
    default:
      return truth((attribute == unavailable) == level.unavailable);
  }
}

double Evaluator::of_block(Attribute attribute, std::uint32_t index) const {
  const BlockState& state = station_.blocks[code_.blocks[index].slot];
  if (attribute == Attribute::entries) return real(state.entries);
  if (attribute == Attribute::contents) return real(state.current);
  const Spot relatives{Line::assembly, index, static_cast<double>(transaction().family)};
  return truth((station_.first_in_group(relatives) != station_.lines.end()) ==
               (attribute == Attribute::match));
}

double Evaluator::of_formula(Kind kind, std::uint32_t index) {
  const std::uint32_t definition = code_.entity(kind, index).definition;
  const unsigned height =
      kind == Kind::function ? code_.functions[definition].height : code_.nodes[definition].height;
  if (height_ + height > max_evaluation_height) {
    throw Failure("variables and functions nest too deeply, at " + station_.describe(kind, index));
  }
  effort_.spend();
  height_ += height;
  const double result =
      kind == Kind::function ? of_function(code_.functions[definition]) : value(definition);
  height_ -= height;
  return result;
}

double Evaluator::of_function(const Function& function) {
  const double argument = value(function.argument);
  const std::vector<double>& x = function.x;
  if (function.shape == Function::Shape::list) {
    if (!(argument >= 1 && argument < x.back() + 1)) {
      throw Failure("a list function has the argument " + show(argument) + ", not one from 1 to " +
                    show(x.back()));
    }
    return value(function.y[static_cast<std::size_t>(argument) - 1]);
  }
  const auto above = static_cast<std::size_t>(std::ranges::lower_bound(x, argument) - x.begin());
  if (above == x.size()) return value(function.y.back());
  if (above == 0 || function.shape == Function::Shape::discrete) return value(function.y[above]);
  const double low = value(function.y[above - 1]);
  const double share = (argument - x[above - 1]) / (x[above] - x[above - 1]);
  return apply(Operation::add, low, share * (value(function.y[above]) - low));
}

}  // namespace tidewarp::gpss::detail
