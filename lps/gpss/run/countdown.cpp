// A message to one LP for every TERMINATE would be a serial thread through the whole run. So a
// large count that no block reads is shared out, and each LP counts its share down alone. The first
// whose share does not suffice sends to the LP of the count, which stops the run; what is left is
// then shared out again. The shares cannot use up the count, so the run never passes its true end,
// and they depend on nothing but committed states.

#include "countdown.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace tidewarp::gpss::detail {
namespace {

struct Shareholder {
  Station* station;
  std::int64_t share = 0;
  std::int64_t used = 0;  // of its last share
};

std::vector<Shareholder> shareholders(std::span<Station* const> stations) {
  std::vector<Shareholder> holders;
  for (Station* station : stations) {
    const auto counts = [&](std::uint32_t index) {
      const Block& block = station->shared->blocks[index];
      return block.verb == Verb::terminate && block.operand[0] != none;
    };
    if (std::ranges::any_of(station->layout().blocks, counts)) holders.push_back({station});
  }
  return holders;
}

/// Mostly by the use of the last shares, so that all run out at about the same time.
void share_out(std::int64_t count, std::vector<Shareholder>& holders) {
  double used = 0;
  for (const Shareholder& holder : holders) used += static_cast<double>(holder.used);
  const double evenly = used > 0 ? 0.1 : 1;
  const double whole = std::min(static_cast<double>(count), 1e14);  // keeps rounding far below 1
  for (Shareholder& holder : holders) {
    const double part = evenly / static_cast<double>(holders.size()) +
                        (1 - evenly) * static_cast<double>(holder.used) / std::max(used, 1.0);
    holder.station->share_left = holder.share = static_cast<std::int64_t>(whole * part);
  }
}

/// Returns how much of the shares was used.
std::int64_t take_back(std::vector<Shareholder>& holders) {
  std::int64_t used = 0;
  for (Shareholder& holder : holders) {
    holder.used = holder.share - std::exchange(holder.station->share_left, 0);
    used += holder.used;
  }
  return used;
}

}  // namespace

StopReason count_down(std::int64_t count, std::span<Station* const> stations,
                      const std::function<StopReason()>& run) {
  Station& counter = *stations[stations.front()->code().counter_home];
  std::vector<Shareholder> holders;
  if (counter.layout().blocks.empty()) holders = shareholders(stations);
  // Each stop visits every LP and joins the threads, which must cost less than the messages saved.
  const auto least = static_cast<std::int64_t>(4000 + 16 * holders.size());
  constexpr int most_stops = 64;
  for (int stops = 0; !holders.empty() && count > least && stops < most_stops; ++stops) {
    share_out(count, holders);
    counter.count_left = 0;
    const StopReason reason = run();
    count = counter.count_left += count - take_back(holders);
    if (reason != StopReason::stopped || count <= 0) return reason;
  }
  counter.count_left = count;
  return run();
}

}  // namespace tidewarp::gpss::detail
