#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lp/lp_table.hpp"

namespace tidewarp::detail {

/// The addresses that LPs take up within one huge page, which is the least that can be moved.
struct PageUse {
  std::uintptr_t begin;
  std::uintptr_t end;
  std::size_t bytes;  // Of one worker's LPs; others may lie between them.
};

/// In the order of their addresses.
std::vector<PageUse> pages_under(const LpTable& lps, std::span<const LpId> ids);

/// Leaves each page only with the worker that uses the most of it, and there with all its LPs.
void give_each_page_to_one(std::vector<std::vector<PageUse>>& by_worker);

}  // namespace tidewarp::detail
