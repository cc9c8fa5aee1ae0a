#pragma once

#include <gtest/gtest.h>

#include <optional>
#include <string>
#include <vector>

#include "models/devs/models.hpp"
#include "tests/models/run_model.hpp"

namespace tidewarp::models::test {

inline Result run_devs(const Model& model, const Assignments& assignments,
                       const Options& options = {.threads = 1}, std::optional<Time> end = {}) {
  return run_model(model, Settings(model.parameters, assignments),
                   {.options = options, .end = end});
}

inline void expect_same_run(const Result& got, const Result& expected) {
  EXPECT_EQ(got.digest, expected.digest);
  EXPECT_EQ(got.outcome.results.dump(), expected.outcome.results.dump());
  EXPECT_EQ(got.report.committed_events, expected.report.committed_events);
}

/// The rows of a trace, with exact times, and the digest. `variable` picks rows, unless it is
/// empty.
inline std::pair<std::vector<std::string>, std::uint64_t> trace_devs(
    const Model& model, const Assignments& assignments, const Options& options, Time end,
    const std::string& variable = {}) {
  std::vector<std::string> rows;
  const auto keep = [&](const TraceRow& row) {
    if (!variable.empty() && row.variable != variable) return;
    rows.push_back(Json(row.time).dump() + " " + row.component + " " + row.variable + "=" +
                   row.value);
  };
  const Result result = run_model(model, Settings(model.parameters, assignments),
                                  {.options = options, .end = end, .trace = keep});
  return {rows, result.digest};
}

}  // namespace tidewarp::models::test
