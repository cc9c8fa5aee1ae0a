#include "tidewarp/devs/detail/cluster.hpp"

#include <bit>
#include <memory>
#include <utility>
#include <vector>

#include "wiring.hpp"

namespace tidewarp::devs::detail {
namespace {

constexpr std::uint64_t only(std::uint32_t member) { return std::uint64_t{1} << member; }

std::uint32_t first_of(std::uint64_t members) {
  return static_cast<std::uint32_t>(std::countr_zero(members));
}

template <class Visit>
void for_each_member(std::uint64_t members, Visit visit) {
  for (; members != 0; members &= members - 1) visit(first_of(members));
}

template <class Visit>
void for_each_drop(const Drop* drop, Visit visit) {
  do {
    visit(*drop);
  } while (!(drop++)->last);
}

template <class Put>
class CallingOutlet final : public Outlet {
 public:
  explicit CallingOutlet(Put put) : put_(put) {}

  void put(std::uint32_t position, const void* value) override { put_(position, value); }

 private:
  Put put_;
};

}  // namespace

template <class Action>
[[gnu::always_inline]] inline void Cluster::guarded(Action action) {
  try {
    action();
  } catch (...) {
    members_.blame(acting_);
    throw;
  }
}

template <class Lp>
[[gnu::always_inline]] inline void Cluster::plan(Context& context, const Lp& lp,
                                                 std::uint32_t member, Time next,
                                                 Priority priority) {
  const Time due = members_[member].due;
  const bool at_once = next == context.now() && due != next;
  imminent_ = (imminent_ & ~only(member)) | Mask{at_once} << member;
  // Most transitions leave an atomic passive or make it imminent, and need no event.
  const Time wanted = at_once ? never : next;
  if (wanted != due) reset_alarm(context, lp, member, wanted, priority);
}

template <class Lp>
[[gnu::noinline, gnu::flatten]] void Cluster::reset_alarm(Context& context, const Lp& lp,
                                                          std::uint32_t member, Time next,
                                                          Priority priority) {
  Member& own = members_[member];
  if (std::exchange(own.due, next) < never) context.cancel(own.timer);
  if (next == never) return;
  if (own.interruptible) {
    own.timer = context.schedule_at(lp, next, Due{member}, priority);
  } else {
    context.send_at(context.self(lp), next, Due{member}, priority);
  }
}

inline bool Cluster::ring(Time now, std::uint32_t member) {
  if (members_[member].due != now) return false;
  members_[member].due = never;
  imminent_ |= only(member);
  return true;
}

template <class Lp>
void Cluster::rearm(Context& context, const Lp& lp, Priority priority) {
  for (std::uint32_t member = 0; member < members_.size(); ++member) {
    plan(context, lp, member, members_.simulator(member).next(), priority);
  }
}

template <class Lp>
void Cluster::start_members(Context& context, const Lp& lp, Priority priority) {
  guarded([&] {
    for (std::uint32_t member = 0; member < members_.size(); ++member) {
      AsideSlot asides;
      const Time elapsed = wiring_->initial_elapsed(wiring_->rank_of(context.id(), member));
      const Simulator::Done done = act(member).start(context.now(), elapsed, asides);
      if (wiring_->heeds(asides))
        wiring_->conclude(context, done.transition, act(member).state(), std::move(asides), member);
      plan(context, lp, member, done.next, priority);
    }
  });
}

/// One event of a Classic cluster.
class ClassicCluster::Round final : private Outlet {
 public:
  Round(ClassicCluster& cluster, Context& context)
      : cluster_(cluster), context_(context), wiring_(*cluster.wiring_) {}

  /// Fires the imminent members in SELECT order, for as long as that order is the cluster's to
  /// know.
  [[gnu::always_inline]] void select() {
    for (int steps = 0; cluster_.imminent_ != 0 && !sent_ && steps < max_steps; ++steps) {
      const std::uint32_t chosen = first_of(cluster_.imminent_);
      for (std::uint32_t earlier = 0; earlier < chosen; ++earlier) {
        // Its `Due` is still to come, and will go on from here.
        if (cluster_.members_[earlier].due == context_.now()) return;
      }
      fire(chosen);
    }
    prompt();
  }

  [[gnu::always_inline]] void give(std::uint32_t first_drop, const void* value) {
    for_each_drop(wiring_.drops + first_drop, [&](const Drop& drop) {
      const Simulator::Done done =
          cluster_.act(drop.member).input(context_.now(), drop.position, value, asides_);
      if (wiring_.heeds(asides_)) [[unlikely]] {
        hold_sighting(drop.member, done.transition);
      }
      cluster_.plan(context_, cluster_, drop.member, done.next, priority());
    });
  }

  /// A trace has the receivers after the sender.
  void show_receivers() {
    if (receivers_ != nullptr) show(context_, wiring_, *receivers_);
  }

  void prompt() {
    if (cluster_.imminent_ != 0 && !std::exchange(cluster_.prompted_, true)) {
      context_.send(context_.self(cluster_), 0, Prompt{}, priority());
    }
  }

  [[nodiscard]] Priority priority() const {
    return Priority{static_cast<std::int32_t>(context_.id())};
  }

 private:
  /// Then the kernel has its turn, so that it sees an endless loop.
  static constexpr int max_steps = 16;

  [[gnu::always_inline]] void fire(std::uint32_t member) {
    sender_ = member;
    Simulator& simulator = cluster_.act(member);
    simulator.output(*this);
    const Simulator::Done done = simulator.transit(context_.now(), asides_);
    if (wiring_.heeds(asides_)) [[unlikely]] {
      if (wiring_.conclude(context_, done.transition, simulator.state(),
                           std::exchange(asides_, nullptr), member))
        sent_ = true;
      show_receivers();
    }
    cluster_.plan(context_, cluster_, member, done.next, priority());
  }

  void put(std::uint32_t position, const void* value) override {
    const Member& sender = cluster_.members_[sender_];
    if (sender.watched) [[unlikely]] {
      wiring_.observe(context_, sender.first_port + position, value);
    }
    const std::uint32_t drop = wiring_.shortcuts[sender.first_shortcut + position];
    if (drop != none && !sent_) {
      give(drop, value);
    } else {
      follow(sender.first_port + position, value);
    }
    cluster_.acting_ = sender_;
  }

  [[gnu::noinline]] void follow(std::uint32_t port, const void* value) {
    const std::uint32_t self = static_cast<std::uint32_t>(context_.id()) - wiring_.first_lp;
    wiring_.follow(port, value, [&](const Link& link, const void* given) {
      // Once a message is on its way, a call would overtake it.
      sent_ = sent_ || link.target != self;
      sent_ ? wiring_.send(context_, link, given) : give(link.how, given);
      cluster_.acting_ = sender_;
    });
  }

  [[gnu::noinline]] void hold_sighting(std::uint32_t member, Transition transition) {
    if (receivers_ == nullptr) receivers_ = std::make_unique<std::vector<Sighting>>();
    const void* state = cluster_.members_.simulator(member).state();
    if (conclude_unseen(context_, wiring_, transition, state, asides_.get(), member, *receivers_))
      sent_ = true;
    open_asides(&asides_) = {};  // Left open, so that the sender takes the rare path too.
  }

  ClassicCluster& cluster_;
  Context& context_;
  const Wiring& wiring_;
  std::uint32_t sender_ = 0;
  bool sent_ = false;  // A value to another LP, or a request to the brake.
  AsideSlot asides_;
  std::unique_ptr<std::vector<Sighting>> receivers_;  // Costs nothing without a trace.
};

void ClassicCluster::start(Context& context) {
  Round round(*this, context);
  start_members(context, *this, round.priority());
  round.prompt();
}

void ClassicCluster::handle(Context& context, const Due& due) {
  members_.prefetch();
  if (!ring(context.now(), due.member)) return;
  guarded([&] { Round(*this, context).select(); });
}

void ClassicCluster::handle(Context& context, const Prompt& /*prompt*/) {
  prompted_ = false;
  guarded([&] { Round(*this, context).select(); });
}

void ClassicCluster::handle(Context& context, Signal signal) {
  if (signal != Signal::rearm) return brake_.handle(context, *wiring_, signal);
  Round round(*this, context);
  rearm(context, *this, round.priority());
  round.prompt();
}

void ClassicCluster::receive(Context& context, std::uint32_t drop, const void* value) {
  guarded([&] {
    Round round(*this, context);
    round.give(drop, value);
    round.show_receivers();
    round.prompt();
  });
}

void ParallelCluster::start(Context& context) {
  start_members(context, *this, {});
  if (imminent_ != 0) context.send(context.self(*this), 0, Prompt{});
}

void ParallelCluster::handle(Context& context, const Due& due) {
  if (ring(context.now(), due.member)) fire_first(context, due.member);
}

void ParallelCluster::handle(Context& context, const Prompt& /*prompt*/) { fire_first(context, 0); }

void ParallelCluster::handle(Context& context, Signal signal) {
  if (signal != Signal::rearm) return brake_.handle(context, *wiring_, signal);
  rearm(context, *this, {});
  fire_first(context, 0);
}

[[gnu::always_inline]] inline void ParallelCluster::fire_first(Context& context,
                                                               std::uint32_t last_due) {
  // The last `Due` of the instant fires them all. They mostly come in the members' order.
  for (std::uint32_t i = 0, other = last_due; i < members_.size(); ++i) {
    other = other + 1 == members_.size() ? 0 : other + 1;
    if (members_[other].due == context.now()) return;
  }
  if (imminent_ != 0 && !fired_) guarded([&] { fire(context); });
}

void ParallelCluster::fire(Context& context) {
  fired_ = true;
  const std::uint32_t self = static_cast<std::uint32_t>(context.id()) - wiring_->first_lp;
  for_each_member(imminent_, [&](std::uint32_t member) {
    if (!members_[member].sends_outside) return;
    CallingOutlet outlet([&](std::uint32_t position, const void* value) {
      wiring_->follow(members_[member].first_port + position, value,
                      [&](const Link& link, const void* given) {
                        if (link.target != self) wiring_->send(context, link, given);
                      });
    });
    act(member).output(outlet);
  });
  context.send(context.self(*this), 0, Gather{});
}

void ParallelCluster::handle(Context& context, const Gather& /*gather*/) {
  const std::uint32_t self = static_cast<std::uint32_t>(context.id()) - wiring_->first_lp;
  guarded([&] {
    for_each_member(imminent_, [&](std::uint32_t member) {
      const Member& sender = members_[member];
      if (sender.watched) [[unlikely]] {
        RouteOutlet<Errand::observe> outlet(context, {wiring_, sender.first_port, true});
        act(member).output(outlet);
      }
      if (!sender.sends_inside) return;
      CallingOutlet outlet([&](std::uint32_t position, const void* value) {
        const std::uint32_t drop = wiring_->shortcuts[sender.first_shortcut + position];
        if (drop != none) {
          fill_bags(drop, value);
          return;
        }
        wiring_->follow(sender.first_port + position, value,
                        [&](const Link& link, const void* given) {
                          if (link.target == self) fill_bags(link.how, given);
                        });
      });
      act(member).output(outlet);
    });
    await_transitions(context);
  });
}

void ParallelCluster::receive(Context& context, std::uint32_t drop, const void* value) {
  fill_bags(drop, value);
  await_transitions(context);
}

[[gnu::always_inline]] inline void ParallelCluster::fill_bags(std::uint32_t drop,
                                                              const void* value) {
  for_each_drop(wiring_->drops + drop, [&](const Drop& each) {
    members_.simulator(each.member).fill(each.position, value);
    filled_ |= only(each.member);
  });
}

void ParallelCluster::await_transitions(Context& context) {
  if (!std::exchange(awaiting_, true)) context.send(context.self(*this), 0, Transit{});
}

void ParallelCluster::handle(Context& context, const Transit& /*transit*/) {
  awaiting_ = fired_ = false;
  AsideSlot asides;
  guarded([&] {
    for_each_member(imminent_ | std::exchange(filled_, 0), [&](std::uint32_t member) {
      Simulator& simulator = act(member);
      const Simulator::Done done = simulator.transit(context.now(), asides);
      if (wiring_->heeds(asides)) [[unlikely]] {
        wiring_->conclude(context, done.transition, simulator.state(),
                          std::exchange(asides, nullptr), member);
      }
      plan(context, *this, member, done.next, {});
    });
    if (imminent_ != 0) fire(context);
  });
}

}  // namespace tidewarp::devs::detail
