#pragma once

#include <memory>
#include <vector>

#include "host/engine.hpp"
#include "time_warp/worker.hpp"

namespace tidewarp::detail {

/// The workers, and the start and the exact end of a run. A platform steps them in between.
class TimeWarpEngine : public EngineBase, protected Platform {
 public:
  explicit TimeWarpEngine(const Setting& setting);

  void accept(const Event& event) final;
  std::optional<Halt> run(Time end) final;

  [[nodiscard]] Time next_time() const final;
  [[nodiscard]] Time last_time() const final { return last_time_; }
  [[nodiscard]] unsigned worker_of(LpId lp) const final {
    return team_.places[team_.owners[index(lp)]];
  }
  void count(Report& report) const override;
  [[nodiscard]] Statistics rollbacks_of(LpId lp) const final { return team_.rollbacks[index(lp)]; }
  [[nodiscard]] Diagnosis diagnosis() const final;

 protected:
  /// Begins each worker's run, and steps it until it has finished. After that `receive` must hold
  /// nothing back.
  virtual void drive(Time end) = 0;
  [[nodiscard]] virtual Diagnosis::Seconds seconds_of(unsigned worker) const = 0;

  /// For a platform's destructor: messages are left only if a run failed outside a handler.
  void destroy_messages_in_flight();

  Team team_;
  std::vector<std::unique_ptr<Worker>> workers_;

 private:
  std::optional<Halt> settle();
  void deliver_everything();

  Time last_time_ = 0;
};

}  // namespace tidewarp::detail
