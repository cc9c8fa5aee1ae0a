#pragma once

#include <string>
#include <vector>

#include "tidewarp/simulation.hpp"

namespace tidewarp::pages {

/// The busiest worker of a phase, and its share of the load.
struct Peak {
  Time begin;
  Time end;
  std::size_t worker;
  double share;
};

/// What is kept of a diagnosed run once its simulations are gone.
struct RunRecord {
  /// The most LPs, and the most causes, that are kept.
  static constexpr std::size_t kept = 20;

  struct Lp {
    LpId id;
    std::string name;
    Statistics statistics;
  };

  struct Cause {
    Diagnosis::Cause counts;
    std::string lp_name;
    std::string sender_name;
  };

  Report report{};
  /// But for its `causes`, which are below. Each simulation has its own clock, so the `phases` are
  /// those of one: the one with the most events.
  Diagnosis diagnosis{};
  /// Those that lost the most events first.
  std::vector<Lp> lps{};
  std::vector<Cause> causes{};
  Optimism optimism = Optimism::automatic;
  bool automatic_partition = true;
  /// Of the simulation that gave the phases.
  std::uint64_t events_in_phases = 0;

  /// Adds a simulation that ran after those added so far.
  void add(const Simulation& simulation);

  [[nodiscard]] bool emulated() const { return report.engine == Engine::emulated; }
  /// Over all workers.
  [[nodiscard]] Diagnosis::Seconds total_seconds() const;
  [[nodiscard]] std::uint64_t total_traffic() const;
  /// One for each phase that has any load.
  [[nodiscard]] std::vector<Peak> peaks() const;
};

/// One of the things that a worker spends its time on.
struct Activity {
  const char* name;
  double Diagnosis::Seconds::* seconds;
};

inline constexpr Activity activities[] = {
    {"events", &Diagnosis::Seconds::events},     {"saving", &Diagnosis::Seconds::saving},
    {"rollback", &Diagnosis::Seconds::rollback}, {"messages", &Diagnosis::Seconds::messages},
    {"gvt", &Diagnosis::Seconds::gvt},           {"idle", &Diagnosis::Seconds::idle}};

/// 0 if `whole` is.
double share_of(std::uint64_t part, std::uint64_t whole);

double sum_of(const Diagnosis::Seconds& seconds);

const char* name_of(Engine engine);
/// As `--optimism` spells it.
const char* name_of(Optimism optimism);
const char* name_of(StopReason reason);

}  // namespace tidewarp::pages
