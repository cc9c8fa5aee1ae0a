#include "team/moving_in.hpp"

#include "lp/state_copy.hpp"

namespace tidewarp::detail {
namespace {

void renew_pools(Team& team, const Roster& roster) {
  std::size_t events = 0;
  for (Seat* seat : team.seats()) events += seat->executor.frame().events.peak();
  if (events > std::size_t{48'000} * roster.size()) return;

  const Table<Lp*>& lps = team.setting.lps.all();
  std::vector<Pool<Event>> pools(roster.places.back() + 1);
  Table<std::pair<const Pending*, Event*>> copies;
  for (std::size_t i = 0; i < lps.size(); ++i) {
    Pool<Event>& pool = pools[roster.places[roster.owners[i]]];
    lps[i]->pending.for_each([&](const Pending& entry) {
      copies.emplace_back(&entry, &(*pool.take() = *entry.event()));
    });
  }
  // Nothing can fail from here.
  for (const auto& [entry, copy] : copies) entry->move_to(copy);
  for (Seat* seat : team.seats()) {
    Pool<Event> none;
    seat->executor.frame().events.swap(seat->place < pools.size() ? pools[seat->place] : none);
  }
}

/// Each state changes places with a copy that its worker has made. The old ones go only when all
/// are made, so that no copy is made in their memory.
void renew_states(Team& team, const Roster& roster, bool all_states) {
  const LpTable& lps = team.setting.lps;
  if (std::ranges::none_of(lps.types(), [](const LpType* type) { return type->swap; })) return;
  const std::vector<Table<LpId>> groups = roster.groups();
  std::vector<Table<StateCopy>> old(roster.size());
  team.allocated_by.resize(lps.size());
  const double allowed = 4e-3 + team.platform.seconds() / 64;
  team.platform.on_each(roster.size(), [&](unsigned worker) {
    const Table<LpId>& own = groups[worker];
    const double begun = team.platform.seconds();
    for (std::size_t done = 0; done < own.size(); ++done) {
      const double took = team.platform.seconds() - begun;
      const double share = static_cast<double>(done) / static_cast<double>(own.size());
      if (took > allowed * std::min(2 * share + 0.2, 1.0)) return;
      Lp& lp = lps[own[done]];
      const auto place = static_cast<WorkerId>(roster.places[worker]);
      const bool has_moved = std::exchange(team.allocated_by[index(own[done])], place) != place;
      if (lp.type->swap == nullptr || !(has_moved || all_states)) continue;
      const StateCopier copier(*lp.type);
      StateCopy copy(copier.copy(lp.state(), CopyPurpose::model), copier);
      lp.type->swap(lp.state(), old[worker].emplace_back(std::move(copy)).get());
    }
  });
}

}  // namespace

void move_in(Team& team, const Roster& roster, bool all_states) {
  if (roster.size() < 2) return;
  for (const unsigned place : roster.places) team.seat(place);
  renew_pools(team, roster);
  renew_states(team, roster, all_states);
}

}  // namespace tidewarp::detail
