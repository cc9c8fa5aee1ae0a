#pragma once

#include "../read/statements.hpp"
#include "expression_parser.hpp"
#include "transput_compiler.hpp"

namespace tidewarp::gpss::detail {

/// Reports operands that are missing or too many. Returns whether the rest can be compiled.
bool check_operand_count(const Statement& statement, Source& source);

/// Compiles the block that will have this index. Errors go to `source`.
Block compile_block(const Statement& statement, std::uint32_t index, Source& source,
                    Symbols& symbols, TransputCompiler& transputs);

struct Assignment {
  Ref target;
  Expr value = none;
  bool whole = false;
};

/// The TARGET=VALUE of LET and BLET.
Assignment compile_assignment(const Field& text, Symbols& symbols);

}  // namespace tidewarp::gpss::detail
