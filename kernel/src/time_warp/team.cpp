#include "time_warp/team.hpp"

#include <new>

namespace tidewarp::detail {
namespace {

/// Renumbers the owners, and returns their old numbers.
std::vector<unsigned> close_gaps(std::vector<WorkerId>& owners, unsigned workers) {
  std::vector<WorkerId> renumbered(workers);
  for (const WorkerId owner : owners) renumbered[owner] = 1;
  std::vector<unsigned> places;
  for (unsigned worker = 0; worker < workers; ++worker) {
    if (renumbered[worker] == 0) continue;
    renumbered[worker] = static_cast<WorkerId>(places.size());
    places.push_back(worker);
  }
  for (WorkerId& owner : owners) owner = renumbered[owner];
  return places;
}

}  // namespace

Team::Team(const Setting& given, Platform& runs_on)
    : setting(given),
      platform(runs_on),
      owners(partition(given.lps, given.options, given.options.threads)),
      places(close_gaps(owners, given.options.threads)),
      rollbacks(static_cast<Statistics*>(std::calloc(owners.size() + 1, sizeof(Statistics))),
                &std::free),
      outputs(size(), given.supervisor),
      gvt(size(), given.supervisor, given.options.diagnose) {
  if (!rollbacks) throw std::bad_alloc();
}

}  // namespace tidewarp::detail
