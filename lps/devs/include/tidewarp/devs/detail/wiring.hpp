#pragma once

#include <cstdint>

#include "tidewarp/context.hpp"
#include "tidewarp/devs/detail/machine.hpp"

namespace tidewarp::devs::detail {

struct Structure;

/// Sends a value to one input port of one type of atomic.
using Sender = void (*)(Context& context, LpId target, const void* value);

/// One step of a flattened route: a delivery, or else a tap or a jump, which are rare.
struct Link {
  static constexpr std::uint32_t tap = 0xFFFFFFFE;
  static constexpr std::uint32_t unchanged = 0xFFFFFFFF;

  /// Null unless it is a delivery.
  Sender send;
  /// The receiver's rank; or the port that is tapped, or whose route the jump follows.
  std::uint32_t target;
  /// `tap`; or the jump's translator, or `unchanged`.
  std::uint32_t how;
};

/// A run of links.
struct Route {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
};

/// What to do on the way along a route.
enum class Errand { deliver, observe, both };

/// The read-only tables of one flattened model in one simulation.
struct Wiring {
  const Route* routes;  // By port.
  const Link* links;
  std::uint32_t first_lp;
  bool traced;
  const Structure* structure;

  template <Errand errand>
  void follow(Context& context, std::uint32_t port, const void* value) const {
    const Route route = routes[port];
    for (const Link *link = links + route.begin, *end = links + route.end; link != end; ++link) {
      if (link->send == nullptr) [[unlikely]] {
        detour(context, *link, value, errand);
      } else if constexpr (errand != Errand::observe) {
        link->send(context, LpId{first_lp + link->target}, value);
      }
    }
  }

  void note(Context& context, Transition transition, const void* state) const {
    if (traced) [[unlikely]] {
      record(context, transition, state);
    }
  }

  void detour(Context& context, const Link& first, const void* value, Errand errand) const;
  void record(Context& context, Transition transition, const void* state) const;
};

/// One atomic's place in the wiring.
struct Socket {
  const Wiring* wiring;
  std::uint32_t first_port;
  /// Some value that it sends may be observed.
  bool watched;
};

template <Errand errand>
class RouteOutlet final : public Outlet {
 public:
  RouteOutlet(Context& context, const Socket& socket) : context_(&context), socket_(socket) {}

  void put(std::uint32_t position, const void* value) override {
    socket_.wiring->template follow<errand>(*context_, socket_.first_port + position, value);
  }

 private:
  Context* context_;
  Socket socket_;
};

}  // namespace tidewarp::devs::detail
