#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "lp/executor.hpp"
#include "run/engine.hpp"

namespace tidewarp::detail {

/// What a `Simulation` holds, and the life it goes through: built, started, then run many times,
/// and built on between runs.
class Kernel {
 public:
  explicit Kernel(Options given);
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;
  ~Kernel();

  /// Throws `std::logic_error`, which says that one cannot do `action` now.
  void need_idle(const char* action) const;

  /// Before LPs are added.
  void make_way();
  /// Whether the engine has ever had it.
  [[nodiscard]] bool is_known(LpId lp) const { return index(lp) < taken_on_; }

  Report run_until(Time end);
  Time next_time();
  void inject(LpId target, const Handler* handler, Time time, Priority priority,
              const std::function<void(void*)>& put);

  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] Report report() const;
  /// Null until the LPs have begun to start.
  [[nodiscard]] const EngineBase* engine() const { return engine_.get(); }

  // Shared data outlives the states and messages that point to it.
  std::vector<std::shared_ptr<const void>> shared;
  const Options options;
  LpTable lps;
  Supervisor supervisor;

 private:
  enum class Phase { idle, running, broken };
  class Running;

  std::optional<Halt> start_lps();
  std::unique_ptr<EngineBase> make_engine();
  std::optional<Halt> call_starts();
  void accept_start_effects(Executor& executor);
  void throw_failure(const std::optional<Halt>& halt);

  [[noreturn]] void break_down();
  std::string shortage();

  std::unique_ptr<EngineBase> engine_;
  bool engine_has_lps_ = false;
  std::size_t taken_on_ = 0;
  std::vector<char> cushion_;  // Freed to say that memory has run out.
  Pool<Event> first_events_;   // Of those that come before the engine has taken the LPs on.
  std::uint64_t injections_ = 0;
  std::size_t started_ = 0;
  bool stopped_in_start_ = false;
  Phase phase_ = Phase::idle;
  Time now_ = 0;
  StopReason stop_reason_ = StopReason::drained;
  double made_at_;
  double setup_seconds_ = 0;
  double run_seconds_ = 0;
};

}  // namespace tidewarp::detail
