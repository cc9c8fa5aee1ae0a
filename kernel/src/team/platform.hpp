#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "placement/seating.hpp"
#include "team/memory_guard.hpp"
#include "team/seat.hpp"

namespace tidewarp::detail {

/// What a worker's work costs, as its platform sees it.
struct Pace {
  /// Long events go out in short batches: the other workers and the host all wait on a step.
  [[nodiscard]] std::size_t most_in_step() const {
    return static_cast<std::size_t>(std::max(1.0, 100 * step_ns / std::max(event_ns, 1.0)));
  }

  double event_ns = 1000;
  double step_ns = 500;  // Apart from the events.
};

/// A worker as its platform sees it. It never blocks, so real threads and the emulator drive the
/// same code.
class Stepper {
 public:
  /// What a step did.
  struct Step {
    std::size_t executed = 0;
    std::size_t received = 0;
    bool reported = false;
    bool finished = false;
    bool talks_last = false;  // It sent and reported after its events, and not before.
    double patience_ns = 0;   // If above 0, it may have work after so long, with no news.
  };

  Stepper(Seat& its_seat, MemoryGuard& its_guard) : seat(its_seat), guard(its_guard) {}
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;
  virtual ~Stepper() = default;

  virtual Step step() = 0;
  /// The part of a step that executes nothing.
  virtual Step communicate() = 0;
  virtual void set_pace(const Pace& pace) = 0;
  /// Whether a round is open in which it has not reported.
  [[nodiscard]] virtual bool owes_report() const = 0;

  Seat& seat;
  MemoryGuard& guard;  // A platform with a real clock polls it after steps.
};

/// Tells a worker how far the stream from another has been written.
struct Notice {
  /// Releases the messages, and the links between their batches, to `Inbox::take`.
  void announce() const { count->store(lines, std::memory_order_release); }

  std::atomic<std::uint32_t>* count;
  std::uint32_t lines;
  std::uint32_t messages;  // Since the last notice.
  unsigned from;
  unsigned to;
  std::uint64_t round;  // The sender's report for this round accounts for them.
};

/// What workers run on: real threads, or the emulator. Notices from one sender arrive in order.
///
/// Every decision about how to run takes its time from `seconds`, so the emulator repeats it.
class Platform {
 public:
  Platform() = default;
  Platform(const Platform&) = delete;
  Platform& operator=(const Platform&) = delete;
  virtual ~Platform() = default;

  // For the calling thread, while no worker runs.

  /// The clock runs only while one of these lives.
  class Run {
   public:
    explicit Run(Platform& platform) : platform_(platform) { platform.begin_run(); }
    Run(const Run&) = delete;
    Run& operator=(const Run&) = delete;
    ~Run() { platform_.end_run(); }

   private:
    Platform& platform_;
  };

  /// So that the set-up does not count.
  virtual void reset_clock() = 0;

  /// Calls `work` for each of so many workers, on the thread that will step it.
  virtual void on_each(unsigned workers, const std::function<void(unsigned worker)>& work) = 0;
  /// Steps the workers until all have finished. After that no notice is held back.
  virtual void drive(std::span<Stepper* const> workers) = 0;
  /// The calling thread has run so many events alone since the clock read `since`. Gives their
  /// time.
  virtual double charge_events(Seat& seat, std::uint64_t events, double since) = 0;
  /// It has done other work that takes about so long. A real clock has seen that already.
  virtual void charge_work(double seconds) = 0;
  /// Whether the host's runs have been so short that the calling thread steps all workers itself.
  [[nodiscard]] virtual bool is_stepping() const = 0;
  /// The most workers that can run at once. It may change from run to run.
  [[nodiscard]] virtual unsigned cores() const = 0;
  /// Has the parked threads find out whether other programs leave them cores, while the calling
  /// thread goes on alone. `free_cores` counts its own too, and is 0 until they know.
  virtual void scout(unsigned workers) = 0;
  [[nodiscard]] virtual unsigned free_cores() const = 0;
  /// The time of all workers' steps that executed events, so far.
  [[nodiscard]] virtual double busy_seconds() const = 0;

  /// Whether some memory is farther from a worker than other.
  [[nodiscard]] virtual bool has_distant_memory() const = 0;
  /// Whether so many workers are bound to processors on several sockets.
  [[nodiscard]] virtual bool may_regroup(unsigned workers) const = 0;
  /// As `Seating::regroup`.
  virtual bool regroup(const Seating::Traffic& traffic) = 0;

  // For workers.

  /// Moves the pages under these addresses near to the calling worker.
  virtual void bring_here(std::uintptr_t begin, std::uintptr_t end) = 0;
  /// The calling thread has handed over so many records since the clock read `since`. Gives their
  /// time.
  virtual double charge_output(std::size_t records, double since) = 0;
  virtual void post(const Notice& notice) = 0;
  /// Whether a worker that saw `round` begin, and then received all it could, has every message
  /// that an earlier round accounted for.
  [[nodiscard]] virtual bool caught_up(unsigned worker, std::uint64_t round) const = 0;
  /// The calling worker has just opened a round.
  virtual void announce_round() = 0;
  /// Spent in runs so far.
  [[nodiscard]] virtual double seconds() const = 0;

 private:
  virtual void begin_run() = 0;
  virtual void end_run() noexcept = 0;
};

}  // namespace tidewarp::detail
