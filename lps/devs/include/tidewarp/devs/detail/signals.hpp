#pragma once

// The rare events of a flattened model, which are no part of the formalism.

#include <cstdint>

#include "tidewarp/context.hpp"

namespace tidewarp::devs::detail {

struct Wiring;

enum class Signal : std::uint8_t {
  rearm,  ///< The host has changed a time advance in this LP.
  stop,   ///< To the brake: an atomic has called `Step::stop`.
  pause,  ///< To the brake: the host asked for one step, and this is it.
  halt,   ///< From the brake to itself: the step is over.
};

/// What the brake emits when a run ends for no other reason than that its one step is over.
struct Paused {
  const Wiring* wiring;
};

/// Ends a run after a whole step, and once, however many of its transitions ask. The one in a
/// model's first LP serves the model.
///
/// Classic: the requests come after the step's deliveries, and the halt before the next choice.
/// Parallel: a request overtakes the step's other transitions, so the halt is the first event that
/// the first LP sends to their next generation, and comes before any of them.
class Brake {
 public:
  static void request(Context& context, const Wiring& wiring, Signal reason);
  void handle(Context& context, const Wiring& wiring, Signal signal);

  template <class Archive>
  void serialize(Archive& archive) {
    archive(pulled_, by_atomic_);
  }

 private:
  bool pulled_ = false;
  bool by_atomic_ = false;
};

}  // namespace tidewarp::devs::detail
