#include "placement/page_homes.hpp"

#include <algorithm>
#include <map>

namespace tidewarp::detail {
namespace {

void widen(PageUse& use, std::uintptr_t begin, std::uintptr_t end) {
  use.begin = std::min(use.begin, begin);
  use.end = std::max(use.end, end);
}

}  // namespace

std::vector<PageUse> pages_under(const LpTable& lps, std::span<const LpId> ids) {
  std::map<std::uintptr_t, PageUse> pages;
  auto last = pages.end();
  for (const LpId id : ids) {
    auto begin = reinterpret_cast<std::uintptr_t>(&lps[id]);
    const std::uintptr_t end = begin + sizeof(Lp) + lps[id].type->size;
    while (begin < end) {
      const std::uintptr_t page = begin / huge_page;
      const std::uintptr_t stop = std::min(end, (page + 1) * huge_page);
      if (last == pages.end() || last->first != page) {
        last = pages.try_emplace(page, PageUse{begin, stop, 0}).first;
      }
      widen(last->second, begin, stop);
      last->second.bytes += stop - begin;
      begin = stop;
    }
  }
  std::vector<PageUse> uses;
  uses.reserve(pages.size());
  for (const auto& [page, use] : pages) uses.push_back(use);
  return uses;
}

void give_each_page_to_one(std::vector<std::vector<PageUse>>& by_worker) {
  std::map<std::uintptr_t, std::pair<PageUse, std::size_t>> homes;
  for (std::size_t worker = 0; worker < by_worker.size(); ++worker) {
    for (const PageUse& use : std::exchange(by_worker[worker], {})) {
      auto& [best, home] = homes.try_emplace(use.begin / huge_page, use, worker).first->second;
      widen(best, use.begin, use.end);
      if (use.bytes <= best.bytes) continue;
      best.bytes = use.bytes;
      home = worker;
    }
  }
  for (const auto& [page, home] : homes) by_worker[home.second].push_back(home.first);
}

}  // namespace tidewarp::detail
