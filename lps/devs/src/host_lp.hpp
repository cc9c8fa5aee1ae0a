#pragma once

#include <cstdint>

#include "wiring.hpp"

namespace tidewarp::devs::detail {

struct HostValue : WiredValue {};

/// The host as one more sender, of the last rank.
struct HostLp {
  /// Classic: after every input on its way, and before every internal event.
  static constexpr Priority classic_priority{-1};

  /// Parallel: the value is shown in the generation in which the atomics' outputs are.
  struct Echo : HostValue {};

  /// Parallel: in the generation of the transitions, since a value may reach no atomic.
  struct Taken {};

  const Wiring* wiring;
  Brake brake{};

  void handle(Context& context, const HostValue& input) const {
    wiring->deliver(context, input.port, input.value.get());
    if (wiring->structure->formalism == Formalism::classic) {
      wiring->observe(context, input.port, input.value.get());
      if (wiring->stepping) handle(context, Taken{});
    } else {
      context.send(context.self(*this), 0, Echo{input});
    }
  }

  void handle(Context& context, const Echo& echo) const {
    wiring->observe(context, echo.port, echo.value.get());
    if (wiring->stepping) context.send(context.self(*this), 0, Taken{});
  }

  void handle(Context& context, const Taken& /*taken*/) const {
    Brake::request(context, *wiring, Signal::pause);
  }

  void handle(Context& context, Signal signal) { brake.handle(context, *wiring, signal); }
};

}  // namespace tidewarp::devs::detail
