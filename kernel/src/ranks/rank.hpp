#pragma once

#include <memory>
#include <optional>

#include "ranks/porter.hpp"
#include "steering/rationing.hpp"

namespace tidewarp::detail {

/// Joins one rank's crew to the other ranks.
struct Port {
  Port(Team& team, Seat& seat, Site& site, Wire& wire, const Layout& layout, RankCrew& crew)
      : gateway(team, seat, crew.quay(), wire, layout),
        poll(wire, gateway),
        porter(team, site, wire, crew, gateway, poll),
        steppers(crew.quay().workers.begin(), crew.quay().workers.end()) {
    steppers.front() = &porter;
  }

  Gateway gateway;
  Poll poll;
  Porter porter;
  std::vector<Stepper*> steppers;
};

/// What one rank keeps for the simulation's life. Its team has a place for every rank's workers.
class Rank {
 public:
  /// One that is not the process's first has no host, and so sinks that do nothing.
  Rank(const Setting& setting, Site& site, Site::Place& place, const Layout& layout, bool has_host);

  /// All its workers, with LPs or without, and then its gateway.
  Roster roster();
  /// In place of none.
  void take_on(std::unique_ptr<RankCrew> next);
  /// Before each stint.
  void refresh(Glossary& glossary);
  /// Before the crew changes its workers.
  void close_port();
  void dissolve_crew();
  /// Once what optimism kept is freed: rations histories by how much that was. Gives its share of
  /// the budget.
  double audit_memory();
  [[nodiscard]] Diagnosis diagnosis() const;

 private:
  Site& site_;
  const Layout& layout_;
  const Supervisor& host_;
  Supervisor stand_in_;
  std::unique_ptr<Seat> gateway_seat_;
  Rationing rationing_;
  Gateway::Traffic traffic_;  // Of the ports that are gone.

 public:
  Wire& wire;
  Team team;
  std::unique_ptr<RankCrew> crew;
  std::optional<Port> port;
};

}  // namespace tidewarp::detail
