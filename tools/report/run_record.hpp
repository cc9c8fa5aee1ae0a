#pragma once

#include <string>
#include <vector>

#include "tidewarp/simulation.hpp"

namespace tidewarp::pages {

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
  /// But for its `causes`, which are below.
  Diagnosis diagnosis{};
  /// Those that lost the most events first.
  std::vector<Lp> lps{};
  std::vector<Cause> causes{};

  /// Adds a simulation that ran after those added so far.
  void add(const Simulation& simulation);

  [[nodiscard]] bool emulated() const { return report.engine == Engine::emulated; }
  /// Over all workers.
  [[nodiscard]] Diagnosis::Seconds total_seconds() const;
  [[nodiscard]] std::uint64_t total_traffic() const;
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

/// `later`, with the counts and times of a simulation that ran before it added.
Report combined(const Report& earlier, Report later);

double sum_of(const Diagnosis::Seconds& seconds);

const char* name_of(Engine engine);
const char* name_of(StopReason reason);

}  // namespace tidewarp::pages
