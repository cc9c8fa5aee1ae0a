#include "lp/scheduler.hpp"

#include <algorithm>

namespace tidewarp::detail {

Scheduler::Scheduler(const std::vector<Lp*>& lps) {
  const std::size_t leaves = std::bit_ceil(std::max<std::size_t>(lps.size(), 1));
  const int levels = std::countr_zero(leaves);
  successor_level_ = static_cast<unsigned>(std::max(levels - 7, std::min(levels, 3)));
  nodes_ = static_cast<Node*>(arena_.allocate(2 * leaves * sizeof(Node)));
  for (std::size_t i = 0; i < leaves; ++i) {
    nodes_[leaves + i] = {idle + leaves + i, nullptr};
    if (i < lps.size()) lps[i]->leaf = static_cast<std::uint32_t>(leaves + i);
  }
  for (std::size_t place = leaves - 1; place > 0; --place) nodes_[place] = nodes_[2 * place];
}

}  // namespace tidewarp::detail
