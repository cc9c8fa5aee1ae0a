#include "team/moving_in.hpp"

#include <algorithm>

#include "lp/state_copy.hpp"
#include "placement/page_homes.hpp"
#include "support/jemalloc.hpp"

namespace tidewarp::detail {
namespace {

using Groups = std::vector<Table<LpId>>;

/// Each worker copies its pending events into a new pool and, if `with_sets`, their sets too.
void renew_pools(Team& team, const Roster& roster, const Groups& groups, bool with_sets) {
  const LpTable& lps = team.setting.lps;
  struct alignas(128) Renewal {
    Pool<Event> pool;
    Table<Event*> copies;
  };
  std::vector<Renewal> renewals(roster.size());
  team.platform.on_each(roster.size(), [&](unsigned worker) {
    Renewal& own = renewals[worker];
    for (const LpId id : groups[worker]) {
      auto& pending = lps[id].pending;
      if (with_sets) pending = DsmList(pending);
      pending.for_each([&](const Pending& entry) {
        own.copies.push_back(&(*own.pool.take() = *entry.event()));
      });
    }
  });
  // Nothing can fail from here.
  team.platform.on_each(roster.size(), [&](unsigned worker) {
    auto copy = renewals[worker].copies.begin();
    for (const LpId id : groups[worker]) {
      lps[id].pending.for_each([&](const Pending& entry) { entry.move_to(*copy++); });
    }
  });
  for (Seat* seat : team.seats()) Pool<Event>().swap(seat->executor.frame().events);
  for (unsigned worker = 0; worker < roster.size(); ++worker) {
    team.seat(roster.places[worker]).executor.frame().events.swap(renewals[worker].pool);
  }
}

/// A thread's cache in jemalloc holds what it has freed, of any thread's memory, and serves that
/// first. The caller's has much of the workers' after an earlier crew or simulation.
void return_stray_memory() {
  if (has_jemalloc()) mallctl("thread.tcache.flush", nullptr, nullptr, nullptr, 0);
}

/// Each state changes places with a copy that its worker has made. The old ones go only when all
/// are made, so that no copy is made in their memory.
void renew_states(Team& team, const Roster& roster, const Groups& groups, bool all_states,
                  double allowed) {
  const LpTable& lps = team.setting.lps;
  if (std::ranges::none_of(lps.types(), [](const LpType* type) { return type->swap; })) return;
  std::vector<Table<StateCopy>> old(roster.size());
  team.allocated_by.resize(lps.size());
  team.platform.on_each(roster.size(), [&](unsigned worker) {
    return_stray_memory();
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
  old.clear();
  return_stray_memory();
}

/// An LP's object keeps its address, so it is the page under it that moves.
void bring_pages(Team& team, const Groups& groups) {
  const auto workers = static_cast<unsigned>(groups.size());
  std::vector<std::vector<PageUse>> pages(workers);
  team.platform.on_each(workers, [&](unsigned worker) {
    pages[worker] = pages_under(team.setting.lps, groups[worker]);
  });
  give_each_page_to_one(pages);
  team.platform.on_each(workers, [&](unsigned worker) {
    for (const PageUse& use : pages[worker]) team.platform.bring_here(use.begin, use.end);
  });
}

}  // namespace

void move_in(Team& team, const Roster& roster, bool all_states) {
  team.take_seats(roster);
  if (roster.size() < 2) return;
  const Groups& groups = roster.groups;
  const bool is_far = team.platform.has_distant_memory() && team.settled_owners != roster.owners;
  std::size_t events = 0;
  for (Seat* seat : team.seats()) events += seat->executor.frame().events.peak();
  if (is_far || events <= std::size_t{48'000} * roster.size()) {
    renew_pools(team, roster, groups, is_far);
    team.platform.charge_work(3e-8 * static_cast<double>(events + roster.owners.size()) /
                              roster.size());
  }
  renew_states(team, roster, groups, all_states || is_far,
               is_far ? never : 4e-3 + team.platform.seconds() / 64);
  if (!is_far) return;
  bring_pages(team, groups);
  team.settled_owners = roster.owners;
}

}  // namespace tidewarp::detail
