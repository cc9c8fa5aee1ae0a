#include "tidewarp/devs/detail/signals.hpp"

#include <utility>

#include "structure.hpp"

namespace tidewarp::devs::detail {

// Classic inputs have the best priority, the host's -1, and internal events 0 and up. All Parallel
// events have 0.

void Brake::request(Context& context, const Wiring& wiring, Signal reason) {
  context.send(wiring.brake, 0, reason, Priority{-3});
}

void Brake::handle(Context& context, const Wiring& wiring, Signal signal) {
  if (signal == Signal::halt) {
    if (!by_atomic_) context.emit(Paused{&wiring});
    *this = {};
    context.stop();
    return;
  }
  by_atomic_ = by_atomic_ || signal == Signal::stop;
  if (std::exchange(pulled_, true)) return;
  const bool classic = wiring.structure->formalism == Formalism::classic;
  context.send(wiring.brake, 0, Signal::halt, Priority{classic ? -2 : 0});
}

}  // namespace tidewarp::devs::detail
