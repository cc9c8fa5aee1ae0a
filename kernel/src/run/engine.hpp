#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "run/setting.hpp"
#include "tidewarp/diagnosis.hpp"
#include "tidewarp/options.hpp"
#include "tidewarp/report.hpp"

namespace tidewarp::detail {

class PhaseLoads;

/// Between runs an engine holds only committed states and pending events.
class EngineBase {
 public:
  EngineBase() = default;
  EngineBase(const EngineBase&) = delete;
  EngineBase& operator=(const EngineBase&) = delete;
  virtual ~EngineBase() = default;

  /// Before all else, and after `let_go`: takes on what the LPs have pending, and the pool that it
  /// lies in.
  virtual void take_on(Pool<Event>& events) = 0;
  /// Leaves every event in its pending set, and gives the pool back, so that LPs can be added.
  /// What it has counted can still be read.
  virtual void let_go(Pool<Event>& events) = 0;
  /// Takes an event from outside a run, with its message. It is not before `last_time()`.
  virtual void accept(const Event& event) = 0;
  /// Runs until no event is before `end`, an event halts, or the supervisor pauses. An exception
  /// means that the engine cannot go on.
  virtual std::optional<Halt> run(Time end) = 0;

  [[nodiscard]] virtual Time next_time() const = 0;
  /// Of the last committed event, or 0.
  [[nodiscard]] virtual Time last_time() const = 0;
  [[nodiscard]] virtual unsigned worker_of(LpId lp) const = 0;

  /// Those that wait outside the pending sets.
  virtual void for_each_loose_event(const std::function<void(const Event&)>& visit) const = 0;

  /// Fills in `workers`, and what else the engine counts.
  virtual void count(Report& report) const = 0;
  /// All but the committed events, which the LP counts itself.
  [[nodiscard]] virtual Statistics rollbacks_of(LpId lp) const = 0;
  [[nodiscard]] virtual Diagnosis diagnosis() const = 0;
  /// Only the sequential engine has them, and only with `Options::diagnose`.
  [[nodiscard]] virtual const PhaseLoads* phase_loads() const { return nullptr; }
};

std::unique_ptr<EngineBase> make_sequential_engine(const Setting& setting);

}  // namespace tidewarp::detail
