#pragma once

#include <memory>

#include "ranks/porter.hpp"
#include "steering/rationing.hpp"

namespace tidewarp::detail {

/// One rank's workers, with their gateway, from one change of the LPs to the next.
struct RankCrew {
  RankCrew(Team& team, Site& site, Wire& wire, const Layout& layout);

  WorkerGroup group;
  Gateway gateway;
  Poll poll;
  Porter porter;
  std::vector<Stepper*> steppers;
};

/// What one rank keeps for the simulation's life. Its team has a place for every rank's workers.
class Rank {
 public:
  /// One that is not the process's first has no host, and so sinks that do nothing.
  Rank(const Setting& setting, Site::Place& place, const Layout& layout, bool has_host)
      : wire(*place.wire),
        team({setting.options, setting.lps, has_host ? setting.supervisor : stand_in_},
             *place.platform, layout.homes()),
        host_(setting.supervisor) {}

  /// Before each run.
  void refresh(Glossary& glossary);
  /// Frees what optimism keeps, if the memory guard has asked for that.
  void audit_memory();
  void dissolve_crew();
  [[nodiscard]] Diagnosis diagnosis() const;

 private:
  Supervisor stand_in_;

 public:
  Wire& wire;
  Team team;
  std::unique_ptr<RankCrew> crew;

 private:
  const Supervisor& host_;
  Rationing rationing_;
};

}  // namespace tidewarp::detail
