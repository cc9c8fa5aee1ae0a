#pragma once

#include <map>
#include <string>
#include <vector>

#include "tidewarp/app/run.hpp"
#include "tidewarp/html_report.hpp"

namespace tidewarp::program {

inline constexpr const char* trace_header = "time,component,variable,value\n";

/// The row as a line of `--trace`.
std::string trace_line(const app::TraceRow& row);

/// Picks a few numeric variables from a trace of any length for a report, in bounded memory.
/// One that changes too often to draw becomes its time averages over runs of changes.
class TrajectorySampler {
 public:
  void add(const app::TraceRow& row);
  /// Those that changed most often, with different variables before different components.
  [[nodiscard]] std::vector<Trajectory> trajectories() const;

 private:
  struct Change {
    Time time = 0;
    double value = 0;
    /// The integral of the variable up to `time`.
    double area = 0;
  };

  struct Track {
    std::string variable;
    std::vector<Change> kept{};
    Change last{};
    std::uint64_t changes = 0;
    /// One change in this many is kept.
    std::uint64_t stride = 1;
  };

  [[nodiscard]] Trajectory trajectory_of(const std::string& name) const;

  std::map<std::string, Track> tracks_;
  Time end_ = 0;
};

}  // namespace tidewarp::program
