#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "evaluator.hpp"

// The lists of input and output statements, for blocks and control statements alike. Only a block
// has a transaction. These throw Failure.
namespace tidewarp::gpss::detail {

/// What PUTPIC or PUTSTRING writes.
std::string compose(const Transput& transput, Evaluator& evaluator, Transaction* transaction);

struct Misread {
  std::size_t exit = 0;  // 0 for END=, and 1 for ERR=
  std::string message;
};

/// Carries out GETLIST or GETSTRING on the file's text, from where the last one stopped.
std::optional<Misread> read_into(const Transput& transput, std::string_view text,
                                 Evaluator& evaluator, Transaction* transaction);

}  // namespace tidewarp::gpss::detail
