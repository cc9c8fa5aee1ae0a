#pragma once

#include <memory>

#include "team/platform.hpp"

namespace tidewarp::detail {

/// The emulator, a turn at a time, so that those of several ranks can share a thread. Times are in
/// nanoseconds.
class TurnTaker : public Platform {
 public:
  /// `drive` is these: the first, then turns until there is none, then the last.
  virtual void begin_drive(std::span<Stepper* const> workers) = 0;
  /// `never` once all workers have finished.
  virtual double next_turn() = 0;
  virtual void take_next_turn() = 0;
  virtual void end_drive() = 0;

  [[nodiscard]] virtual double now() const = 0;
  /// For work of the calling thread, in a step or outside one.
  virtual void spend(double nanoseconds) = 0;
};

/// `options` must outlive it.
std::unique_ptr<TurnTaker> make_turn_taker(const Options& options);

}  // namespace tidewarp::detail
