#pragma once

#include <stdexcept>

#include "lp/lp_table.hpp"

namespace tidewarp::detail {

/// For an LP that has shown that a rollback does not restore all that it depends on.
[[noreturn]] inline void refuse_divergence(const LpTable& lps, LpId lp) {
  throw std::logic_error(lps.describe(lp) +
                         " behaved differently when an event was run again: it keeps state outside "
                         "its object. Options::check (--check) finds the event");
}

}  // namespace tidewarp::detail
