#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include "../read/statements.hpp"
#include "expression_parser.hpp"

namespace tidewarp::gpss::detail {

[[noreturn]] void reject_word(const Field& word, const std::string& expected);

/// The type letter of GPSS/H's PH, XL and their like, or 0.
char type_letter(std::string_view word, char prefix);

/// A block in the making, and the forms of operand that several verbs share. Throws Fault.
class BlockOperands {
 public:
  BlockOperands(const Statement& statement, std::uint32_t index, Source& source, Symbols& symbols)
      : statement_(statement),
        index_(index),
        source_(source),
        symbols_(symbols),
        code_(symbols.code()),
        parser_(symbols) {
    for (std::size_t i = 0; i < text_.size(); ++i) text_[i] = statement.operand(i);
    block_.verb = statement.verb();
    block_.line = statement.word.line;
  }

 protected:
  /// GPSS/H may put the type after the parameter: 1PH, 1$PH, (NAME)PH.
  Ref parameter(Field text);
  Expr block_number(const Field& text);
  /// Whether an optional operand is there. If so, it must be one of the words.
  bool has_word(std::size_t i, std::initializer_list<std::string_view> words) const;
  /// GPSS/H sizes transactions by operands such as 4PH. Ours have whatever parameters they are
  /// given.
  void check_parameter_counts(std::size_t first) const;
  Operation relation() const;
  Expr function_value(const Field& text);
  /// 250 and .V$SHARE are in parts per thousand.
  Expr probability(const Field& text);
  /// An operand that is a parameter's name or number stands for that parameter's value.
  Expr value_or_parameter(const Field& text);

  const Statement& statement_;
  std::uint32_t index_;
  Source& source_;
  Symbols& symbols_;
  Code& code_;
  ExpressionParser parser_;
  std::array<Field, 9> text_;
  char type_ = 0;
  Block block_;
};

}  // namespace tidewarp::gpss::detail
