#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "evaluator.hpp"
#include "files.hpp"

// Input and output, for blocks and control statements alike. Only a block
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

/// Returns the control to go on with, if END= or ERR= names one.
std::optional<std::uint32_t> carry_out_transput(const Control& control, Evaluator& evaluator,
                                                Files& files);

/// Handlers touch no file, so this checks what blocks write, and reads what they read, at a START.
std::vector<Shared::Input> prepare_files(const Shared& shared, Files& files);

}  // namespace tidewarp::gpss::detail
