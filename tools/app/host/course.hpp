#pragma once

#include <atomic>
#include <optional>

#include "tools/app/host/keeper.hpp"
#include "tools/app/host/snapshot.hpp"

namespace tidewarp::program {

/// Where a run starts, and what breaks into it.
struct Route {
  /// Polled during the run, which is interrupted once it is true.
  const std::atomic<bool>* interrupt = nullptr;
  const Snapshot* resume = nullptr;
  /// With `resume`: the random streams start afresh from it, where the snapshot ends.
  std::optional<std::uint64_t> fresh_seed{};
  const Saving* save = nullptr;
};

/// Carries out a model's calls of `simulate`: catches up with a snapshot, pauses to save, and heeds
/// signals. Over ranks, all decide alike.
class Course {
 public:
  using GraphValues = decltype(Marks::graph_values);

  Course(const Route& route, Ranks ranks, Time end, GraphValues& graph_values);

  /// Before a simulation first runs.
  void begin(Simulation& simulation);
  Report drive(Simulation& simulation, Time until);
  /// During a run, about every `poll_seconds`.
  void poll(Simulation& simulation);
  [[nodiscard]] double poll_seconds() const;
  /// When the model has returned. Gives why the last snapshot could not be written, or nothing.
  std::string finish();

  [[nodiscard]] bool is_interrupted() const { return is_interrupted_ || (!ranks_ && has_signal()); }
  /// The traces have all that happens meanwhile.
  [[nodiscard]] bool is_catching_up() const { return goal_ != nullptr; }

 private:
  [[nodiscard]] bool has_signal() const { return route_.interrupt != nullptr && *route_.interrupt; }
  [[nodiscard]] bool on_any_rank(bool own) const;
  void restore(Simulation& simulation, const Stage& saved, Time until);
  void arrive(Simulation& simulation);
  Report run(Simulation& simulation, const Stage& stage);
  void end_call(Simulation& simulation, Stage stage, const Stage* saved, double seconds);
  [[nodiscard]] Marks marks() const;

  Route route_;
  Ranks ranks_;
  Time end_;
  GraphValues& graph_values_;
  const Stage* goal_;
  std::optional<Keeper> keeper_;
  std::uint64_t calls_ = 0;
  bool is_interrupted_ = false;
  bool wants_pause_ = false;
  bool has_reached_end_ = false;
};

}  // namespace tidewarp::program
