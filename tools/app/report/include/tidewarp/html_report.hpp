#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tidewarp/scaling.hpp"
#include "tidewarp/simulation.hpp"

namespace tidewarp {

/// A variable of the model over simulated time. Each value holds until the next.
struct Trajectory {
  std::string name;
  std::vector<std::pair<Time, double>> values{};
};

/// What a report shows besides the kernel's own figures. All strings are shown as plain text.
struct ReportContents {
  std::string title = "Tidewarp run";
  /// Names and values.
  std::vector<std::pair<std::string, std::string>> results{};
  std::vector<Trajectory> trajectories{};
  std::optional<Scaling> scaling{};
};

/// A web page on a simulation that has run: what limits it, then charts. It needs no other file and
/// no network. Throws `std::invalid_argument` unless `Options::diagnose` was set.
[[nodiscard]] std::string html_report(const Simulation& simulation,
                                      const ReportContents& contents = {});

}  // namespace tidewarp
