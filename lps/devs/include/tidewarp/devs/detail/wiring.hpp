#pragma once

#include <compare>
#include <cstdint>
#include <functional>

#include "tidewarp/context.hpp"
#include "tidewarp/devs/detail/machine.hpp"
#include "tidewarp/devs/detail/signals.hpp"

namespace tidewarp::devs::detail {

struct Structure;

/// Sends a value to one input port of one type of atomic, to the element `drop` of an array of
/// them, or to a cluster's drops from `drop` on.
using Sender = void (*)(Context& context, LpId target, std::uint32_t drop, const void* value);

/// One step of a flattened route: a delivery, or else a tap or a jump, which are rare.
struct Link {
  static constexpr std::uint32_t tap = 0xFFFFFFFE;
  static constexpr std::uint32_t unchanged = 0xFFFFFFFF;

  /// Null unless it is a delivery.
  Sender send;
  /// The receiving LP, counted from the model's first; or the port that is tapped, or whose route
  /// the jump follows.
  std::uint32_t target;
  /// The first drop of a delivery to a cluster, or the element of a port array; `tap`; or the
  /// jump's translator, or `unchanged`.
  std::uint32_t how;
};

/// An input port within a cluster. One message serves a run of them.
struct Drop {
  std::uint32_t position;
  std::uint8_t member;
  bool last;

  auto operator<=>(const Drop&) const = default;
};

/// A run of links.
struct Route {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
};

using LinkVisitor = std::function<void(const Link& link, const void* value)>;

/// The tables of one flattened model in one simulation. They are read-only during a run.
struct Wiring {
  const Route* routes;  // Of the deliveries, by port.
  const Link* links;
  const Drop* drops;
  const std::uint32_t* shortcuts;
  std::uint32_t first_lp;
  /// Every transition takes the rare path: the model is traced, or `stepping`.
  bool attentive;
  std::uint64_t seed;
  const Structure* structure;
  Recipient<Signal> brake{};
  /// The run is to end after one step.
  bool stepping = false;

  /// Calls `visit(link, value)` for each delivery of a value, as it has been translated by then.
  template <class Visit>
  void follow(std::uint32_t port, const void* value, Visit visit) const {
    const Route route = routes[port];
    for (const Link *link = links + route.begin, *end = links + route.end; link != end; ++link) {
      if (link->send == nullptr) [[unlikely]] {
        detour(*link, value, visit);
      } else {
        visit(*link, value);
      }
    }
  }

  void send(Context& context, const Link& link, const void* value) const {
    link.send(context, LpId{first_lp + link.target}, link.how, value);
  }
  void deliver(Context& context, std::uint32_t port, const void* value) const {
    follow(port, value, [&](const Link& link, const void* given) { send(context, link, given); });
  }
  /// Shows the host a value on each observed port that it passes.
  void observe(Context& context, std::uint32_t port, const void* value) const;

  /// Whether the transition that left these asides needs `conclude`.
  [[nodiscard]] bool heeds(const AsideSlot& asides) const { return attentive || asides != nullptr; }
  /// After a transition: traces it and acts on its asides. `member` counts the LP's atomics.
  /// Returns whether the run is to end after this step.
  bool conclude(Context& context, Transition transition, const void* state, AsideSlot asides,
                std::uint32_t member = 0) const;
  /// Of an atomic that starts.
  [[nodiscard]] Time initial_elapsed(std::uint32_t rank) const;

  [[nodiscard]] std::uint32_t rank_of(LpId lp, std::uint32_t member = 0) const;
  [[nodiscard]] Random stream(std::uint32_t rank) const;
  void detour(const Link& jump, const void* value, const LinkVisitor& visit) const;
};

/// One atomic's place in the wiring.
struct Socket {
  const Wiring* wiring;
  std::uint32_t first_port;
  /// Some value that it sends may be observed.
  bool watched;
};

/// What to do with an atomic's output.
enum class Errand { deliver, observe, both };

template <Errand errand>
class RouteOutlet final : public Outlet {
 public:
  RouteOutlet(Context& context, const Socket& socket) : context_(&context), socket_(socket) {}

  void put(std::uint32_t position, const void* value) override {
    const std::uint32_t port = socket_.first_port + position;
    if (errand != Errand::deliver && socket_.watched) [[unlikely]] {
      socket_.wiring->observe(*context_, port, value);
    }
    if constexpr (errand != Errand::observe) socket_.wiring->deliver(*context_, port, value);
  }

 private:
  Context* context_;
  Socket socket_;
};

}  // namespace tidewarp::devs::detail
