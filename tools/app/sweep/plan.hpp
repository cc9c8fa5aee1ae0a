#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tools/app/commands.hpp"
#include "tools/app/host/host.hpp"

namespace tidewarp::program {

/// One run of a sweep: the names of columns, and their cells. No cell holds a line break.
using Row = std::vector<std::pair<std::string, std::string>>;

/// The runs of a sweep, numbered from 0. They go through the whole grid once for each replication,
/// so that a slow spell of the machine falls on all points alike.
class Plan {
 public:
  static constexpr std::size_t most_runs = 1'000'000;

  /// Throws `InputError` for any name or value that the model would refuse.
  explicit Plan(SweepCommand command);

  [[nodiscard]] const SweepCommand& command() const { return command_; }
  [[nodiscard]] const app::Model& model() const { return model_; }
  [[nodiscard]] std::size_t points() const { return points_; }
  [[nodiscard]] std::size_t runs() const { return points_ * command_.replications; }
  /// For each axis, the position of the point's value.
  [[nodiscard]] std::vector<std::size_t> coordinates(std::size_t point) const;
  [[nodiscard]] std::optional<std::size_t> threads_axis() const { return threads_axis_; }

  /// The columns that every row has, the axes first. A run adds its results.
  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  /// The `sweep` cell: the format's version, and a hash of what all runs share.
  [[nodiscard]] const std::string& identity() const { return identity_; }
  /// Whether a stored row with this `sweep` cell is of this sweep.
  [[nodiscard]] bool owns(const std::string& identity) const;
  /// The run that a stored row belongs to, if it is one of these. The cells start with the axes.
  [[nodiscard]] std::optional<std::size_t> find_run(const std::vector<std::string>& cells) const;

  /// The most threads that any run was given; 0 for the default.
  [[nodiscard]] unsigned most_threads() const;
  /// How many runs may go side by side.
  [[nodiscard]] unsigned lanes() const;
  /// Carries out a run. A failure is recorded in the row; an interrupted run gives none.
  [[nodiscard]] std::optional<Row> execute(std::size_t run) const;

 private:
  /// The parameter's own name, and one spelling for all the ways to type the value.
  [[nodiscard]] std::pair<std::string, std::string> canonical(const std::string& name,
                                                              const std::string& value) const;
  void check_axes();
  void open_start();
  void name_columns();
  [[nodiscard]] std::string identity_with(const std::string& model) const;
  /// Where a run's files go, by the cells of its axes and its seed.
  [[nodiscard]] std::string subfolder(const Row& row, std::uint64_t seed) const;
  void add_results(Row& row, const Json& results) const;

  SweepCommand command_;
  LoadedModel model_;
  std::size_t points_ = 1;
  std::optional<std::size_t> threads_axis_;
  /// For each axis, the position of each canonical value.
  std::vector<std::map<std::string, std::size_t>> positions_;
  std::vector<std::string> columns_;
  std::optional<Snapshot> start_;
  std::string identity_;
};

}  // namespace tidewarp::program
