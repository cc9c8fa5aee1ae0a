#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "host/job.hpp"
#include "run/engine.hpp"
#include "snapshot/image.hpp"
#include "snapshot/journal.hpp"

namespace tidewarp::detail {

/// What a `Simulation` holds, and the life it goes through: built, started, then run many times,
/// and built on between runs.
class Kernel {
 public:
  /// Is given a function that takes over an event and its message.
  using Fill = std::function<void(const std::function<void(const Event&)>&)>;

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
  /// Of one that is known.
  [[nodiscard]] bool runs_here(LpId lp) const { return !layout || layout->is_here(lp); }

  Report run_until(Time end);
  Time next_time();
  void inject(LpId target, const Handler* handler, Time time, Priority priority,
              const std::function<void(void*)>& put);

  /// Starts the LPs that are new, and hands over the records that wait.
  Standing stand_still();
  /// Drops its events and its engine, has `fill` set the states and give new events, and goes on
  /// from `standing`.
  void start_over(const Standing& standing, const Fill& fill);

  [[nodiscard]] Time now() const { return standing_.now; }
  [[nodiscard]] Report report() const;
  /// Null until the LPs have begun to start.
  [[nodiscard]] const EngineBase* engine() const { return engine_.get(); }
  [[nodiscard]] Setting setting() { return {options, lps, supervisor, origin_}; }
  Glossary& glossary();

  // Shared data outlives the states and messages that point to it.
  std::vector<Share> shared;
  const Options options;
  LpTable lps;
  Supervisor supervisor;
  bool adds_traces = false;
  std::optional<Journal> journal;
  std::optional<Layout> layout;  // With ranks, real or emulated.
  std::optional<Job> job;        // With real ones.

 private:
  enum class Phase { idle, running, broken };
  class Running;

  std::optional<Halt> start_lps();
  void place_on_ranks();
  std::unique_ptr<EngineBase> make_engine();
  void file(const Event& event);
  void share_states();
  void throw_failure(const std::optional<Halt>& halt);

  [[noreturn]] void break_down();
  std::string shortage();

  std::unique_ptr<EngineBase> engine_;
  bool engine_has_lps_ = false;
  std::size_t taken_on_ = 0;
  std::vector<char> cushion_;  // Freed to say that memory has run out.
  Pool<Event> first_events_;   // Of those that come before the engine has taken the LPs on.
  std::optional<Glossary> glossary_;
  std::size_t started_ = 0;
  Phase phase_ = Phase::idle;
  Standing standing_;  // Its counts are those that came with a snapshot.
  std::optional<Time> origin_;
  double made_at_;
  double setup_seconds_ = 0;
  double run_seconds_ = 0;
};

}  // namespace tidewarp::detail
