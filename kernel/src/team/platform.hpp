#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "team/batch.hpp"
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
  };

  explicit Stepper(Seat& its_seat) : seat(its_seat) {}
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
};

/// What workers run on: real threads, or the emulator. Batches from one sender arrive in order.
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

  /// Calls `work` for each of so many workers, on the thread that will step it.
  virtual void on_each(unsigned workers, const std::function<void(unsigned worker)>& work) = 0;
  /// Steps the workers until all have finished. After that `receive` holds nothing back.
  virtual void drive(std::span<Stepper* const> workers) = 0;
  /// The calling thread has run so many events alone since the clock read `since`. Gives their
  /// time.
  virtual double charge_events(Seat& seat, std::uint64_t events, double since) = 0;
  /// It has done other work that takes about so long. A real clock has seen that already.
  virtual void charge_work(double seconds) = 0;
  /// The most workers that can run at once.
  [[nodiscard]] virtual unsigned cores() const = 0;
  /// Has the parked threads find out whether other programs leave them cores, while the calling
  /// thread goes on alone. `free_cores` counts its own too, and is 0 until they know.
  virtual void scout(unsigned workers) = 0;
  [[nodiscard]] virtual unsigned free_cores() const = 0;
  /// The time of all workers' steps that executed events, so far.
  [[nodiscard]] virtual double busy_seconds() const = 0;

  // For workers.

  virtual void send(unsigned from, unsigned to, std::unique_ptr<Batch> batch) = 0;
  /// Null if nothing has arrived.
  virtual std::unique_ptr<Batch> receive(unsigned worker) = 0;
  /// Whether a worker that saw `round` begin, and then received all it could, has every batch that
  /// an earlier round accounted for.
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
