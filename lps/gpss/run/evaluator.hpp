#pragma once

#include "station.hpp"

namespace tidewarp::gpss::detail {

/// Bounds the work of one event, so that a loop in which no time passes ends in an error.
class Effort {
 public:
  void spend() {
    if (++steps_ > limit) [[unlikely]]
      give_up();
  }

 private:
  static constexpr std::uint32_t limit = 20'000'000;
  [[noreturn]] static void give_up();

  std::uint32_t steps_ = 0;
};

/// Gives the values of operands. Every value is finite. Throws Failure.
class Evaluator {
 public:
  /// `block`, which is on this LP, lends its random stream. A control statement has none, and no
  /// transaction.
  Evaluator(Station& station, Effort& effort, Time now, std::uint32_t block,
            const Transaction* transaction)
      : station_(station),
        code_(station.code()),
        effort_(effort),
        now_(now),
        block_(block),
        transaction_(transaction) {}

  [[gnu::always_inline]] double value(Expr expr) {
    const Node& node = code_.nodes[expr];
    return node.operation == Operation::constant ? node.value : compute(node);
  }
  /// The whole part of a count or an amount, or `absent` for an operand that was left out.
  std::int64_t amount(Expr expr, std::int64_t absent, const char* what) {
    return expr == none ? absent : given_amount(expr, what);
  }
  std::uint32_t block(Expr number) { return block_numbered(value(number)); }
  /// An entity's index. A parameter has none, and gives its number.
  [[gnu::always_inline]] std::uint32_t index(const Ref& entity) {
    return entity.index != none && entity.kind != Kind::parameter ? entity.index : look_up(entity);
  }
  std::uint32_t index(Kind kind, double number);
  double attribute(Attribute attribute, Kind kind, std::uint32_t index);
  /// Where an ampervariable's value is, among its LP's or among the read-only ones.
  std::size_t offset(const Ref& ampervariable);
  const double& stored(const Ref& ampervariable);
  /// A savevalue, or an ampervariable that lives on this LP.
  double& written(const Ref& variable);
  /// The same, but for another transaction.
  Evaluator about(const Transaction& other) const {
    return {station_, effort_, now_, block_, &other};
  }
  /// What a parameter or a savevalue holds, which may be the handle of a text.
  double held(const Ref& holder);
  /// The same as a number. A text must start with one.
  double as_number(double kept) const {
    return kept > TextStore::highest_handle ? kept : number_in_text(kept);
  }
  TextStore& texts() { return station_.texts; }
  const Code& code() const { return code_; }
  /// In (0, 1).
  double fraction(std::int64_t stream);

 private:
  std::uint32_t look_up(const Ref& entity);
  std::int64_t given_amount(Expr expr, const char* what);
  double compute(const Node& node);
  double call_library(const Node& node);
  double cell(const Node& node);
  double of_transaction(Attribute attribute) const;
  double of_parameter(Attribute attribute, std::uint32_t parameter) const;
  [[gnu::noinline]] double number_in_text(double handle) const;
  double of_level(Attribute attribute, Kind kind, std::uint32_t index);
  double of_block(Attribute attribute, std::uint32_t index) const;
  double of_formula(Kind kind, std::uint32_t index);
  double of_function(const Function& function);
  std::uint32_t block_numbered(double number) const;
  const Transaction& transaction() const;

  Station& station_;
  const Code& code_;
  Effort& effort_;
  Time now_;
  std::uint32_t block_;
  const Transaction* transaction_;
  unsigned height_ = 0;  // of the variables and functions being evaluated
};

}  // namespace tidewarp::gpss::detail
