#include "ranks/rank.hpp"

namespace tidewarp::detail {

Rank::Rank(const Setting& setting, Site& site, Site::Place& place, const Layout& layout,
           bool has_host)
    : site_(site),
      layout_(layout),
      host_(setting.supervisor),
      gateway_seat_(std::make_unique<Seat>(setting, layout.workers(), layout.homes())),
      wire(*place.wire),
      team({setting.options, setting.lps, has_host ? setting.supervisor : stand_in_},
           *place.platform, layout.homes()) {}

Roster Rank::roster() {
  const unsigned threads = layout_.threads();
  const unsigned first = wire.rank * threads;
  Roster roster({});
  for (unsigned worker = 0; worker < threads; ++worker) roster.places.push_back(first + worker);
  roster.places.push_back(layout_.workers());
  roster.groups.resize(threads);
  roster.owners.reserve(layout_.homes().size());
  for (const WorkerId home : layout_.homes()) {
    const unsigned worker = std::min(home - first, threads);
    const LpId id{static_cast<std::uint32_t>(roster.owners.size())};
    if (worker < threads) roster.groups[worker].push_back(id);
    roster.owners.push_back(static_cast<WorkerId>(worker));
  }
  team.take_seats(roster);
  return roster;
}

void Rank::take_on(std::unique_ptr<RankCrew> next) {
  crew = std::move(next);
  port.emplace(team, *gateway_seat_, site_, wire, layout_, *crew);
}

void Rank::refresh(Glossary& glossary) {
  if (&team.setting.supervisor == &stand_in_) stand_in_.listen_like(host_);
  for (Seat* seat : team.seats()) seat->executor.refresh();
  port->gateway.use(glossary);
}

void Rank::close_port() {
  if (!port) return;
  for (const auto& [workers, messages] : port->gateway.traffic()) traffic_[workers] += messages;
  port.reset();
}

void Rank::dissolve_crew() {
  close_port();
  if (crew) crew->local().dissolve();
  crew.reset();
}

double Rank::audit_memory() {
  if (!team.guard.has_tripped()) return 0;
  const double share = team.guard.measure();
  team.seat(wire.rank * layout_.threads())
      .note_bytes(static_cast<std::size_t>(share * team.guard.budget()));
  rationing_.adapt(team, share);
  return share;
}

Diagnosis Rank::diagnosis() const {
  Diagnosis diagnosis = team.diagnosis();
  const auto add = [&](const Gateway::Traffic& traffic) {
    for (const auto& [workers, messages] : traffic)
      diagnosis.traffic[workers.first][workers.second] += messages;
  };
  add(traffic_);
  if (port) add(port->gateway.traffic());
  return diagnosis;
}

}  // namespace tidewarp::detail
