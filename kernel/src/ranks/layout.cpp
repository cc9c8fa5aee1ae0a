#include "ranks/layout.hpp"

#include <stdexcept>
#include <string>

#include "placement/partition.hpp"
#include "tidewarp/detail/wire.hpp"

namespace tidewarp::detail {

Layout::Layout(const Options& options)
    : options_(options),
      ranks_(options.ranks ? options.ranks->ranks : options.emulation.ranks),
      first_own_(options.ranks ? options.ranks->rank * options.threads : 0),
      own_(options.ranks ? options.threads : workers()) {}

WorkerId Layout::home_in(const LpTable::Run& run, std::size_t position) const {
  if (run.type->never_undone) return 0;
  const std::size_t id = run.first + position;
  std::size_t worker = options_.partition == Partition::round_robin
                           ? id % workers()
                           : position * workers() / run.count;
  if (options_.partition_map)
    worker = options_.partition_map(LpId{static_cast<std::uint32_t>(id)}, workers());
  if (worker >= workers()) {
    throw std::out_of_range("partition_map puts LP " + std::to_string(id) + " on worker " +
                            std::to_string(worker) + ", but the workers are 0 to " +
                            std::to_string(workers() - 1));
  }
  return static_cast<WorkerId>(worker);
}

/// An LP that is never undone wraps something outside, which the first rank's host is to have.
void Layout::extend(const LpTable& lps) {
  Table<WorkerId> whole;
  homes_.reserve(lps.size());
  for (const LpTable::Run& run : lps.runs()) {
    const bool is_apart = run.is_spread || run.type->never_undone;
    while (homes_.size() < run.first + run.count) {
      if (!is_apart && whole.empty()) whole = partition(lps, options_, workers());
      homes_.push_back(is_apart ? home_in(run, homes_.size() - run.first) : whole[homes_.size()]);
    }
  }
}

}  // namespace tidewarp::detail
