#include "ranks/rank.hpp"

namespace tidewarp::detail {
namespace {

/// All the rank's workers, with LPs or without, and then its gateway.
Roster seat_rank(Team& team, const Layout& layout, unsigned rank) {
  const unsigned threads = layout.threads();
  Roster roster({});
  for (unsigned worker = 0; worker < threads; ++worker)
    roster.places.push_back(rank * threads + worker);
  roster.places.push_back(layout.workers());
  roster.groups.resize(threads);
  roster.owners.reserve(layout.homes().size());
  for (const WorkerId home : layout.homes()) {
    const unsigned worker = std::min(home - rank * threads, threads);
    const LpId id{static_cast<std::uint32_t>(roster.owners.size())};
    if (worker < threads) roster.groups[worker].push_back(id);
    roster.owners.push_back(static_cast<WorkerId>(worker));
  }
  team.take_seats(roster);
  return roster;
}

}  // namespace

RankCrew::RankCrew(Team& team, Site& site, Wire& wire, const Layout& layout)
    : group(team, seat_rank(team, layout, wire.rank)),
      gateway(team, group, wire, layout),
      poll(wire, gateway),
      porter(team, site, wire, group, gateway, poll),
      steppers(group.steppers) {
  steppers.front() = &porter;
}

void Rank::refresh(Glossary& glossary) {
  if (&team.setting.supervisor == &stand_in_) stand_in_.listen_like(host_);
  for (Seat* seat : team.seats()) seat->executor.refresh();
  crew->gateway.use(glossary);
}

void Rank::audit_memory() {
  if (!team.guard.has_tripped()) return;
  crew->group.drop_checkpoints();
  const double share = team.guard.measure();
  crew->porter.seat.note_bytes(static_cast<std::size_t>(share * team.guard.budget()));
  rationing_.adapt(team, share);
}

void Rank::dissolve_crew() {
  crew->group.drop_checkpoints();
  crew->group.forget_paths();
  crew.reset();
}

Diagnosis Rank::diagnosis() const {
  Diagnosis diagnosis = team.diagnosis();
  crew->gateway.add_traffic(diagnosis);
  return diagnosis;
}

}  // namespace tidewarp::detail
