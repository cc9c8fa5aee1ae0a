#include "team/output_exchange.hpp"

#include <algorithm>

namespace tidewarp::detail {

void OutputExchange::hand_over(std::uint64_t round) {
  if (supervisor_.observed().empty()) return;
  order_.clear();
  for (Trays& trays : trays_) {
    for (StampedOutput& output : trays.of_parity[round % 2]) order_.push_back(&output);
  }
  // Stable, since one event's records have one stamp.
  std::ranges::stable_sort(
      order_, [](const StampedOutput* a, const StampedOutput* b) { return a->stamp < b->stamp; });
  for (StampedOutput* output : order_) {
    supervisor_.output(output->stamp.time, output->lp, std::move(output->emitted));
  }
  for (Trays& trays : trays_) trays.of_parity[round % 2].clear();
}

}  // namespace tidewarp::detail
