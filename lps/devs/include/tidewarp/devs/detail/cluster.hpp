#pragma once

// A cluster: atomics of consecutive ranks as one LP, in each formalism. What passes between them is
// a call, not an event. To the other LPs it behaves as one atomic does in lps.hpp.

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <span>
#include <utility>

#include "tidewarp/devs/detail/parcel.hpp"
#include "tidewarp/devs/detail/signals.hpp"
#include "tidewarp/devs/detail/simulator.hpp"
#include "tidewarp/devs/detail/wiring.hpp"

namespace tidewarp::devs::detail {

/// An atomic in a cluster.
struct Member {
  Time due = never;          // When its `Due` comes.
  Timer timer{};             // Of that event, if the member has inputs: a plain send is cheaper.
  std::uint32_t offset = 0;  // Of its simulator in the block.
  std::uint32_t first_port = 0;
  std::uint32_t first_shortcut = 0;
  bool interruptible = false;
  bool watched = false;
  bool sends_inside = false;
  bool sends_outside = false;
};

/// The members and, behind them, their simulators, in one block of memory.
class Members {
 public:
  struct Recruit {
    Member member;
    const SimulatorType* type;
    const void* initial;
    Random random;
  };

  explicit Members(std::span<const Recruit> recruits);
  Members(const Members& other);
  /// From a copy of itself. No simulator moves.
  Members& operator=(const Members& other);
  Members(Members&& other) noexcept;
  Members& operator=(Members&&) = delete;
  ~Members();

  [[nodiscard]] std::uint32_t size() const { return size_; }
  Member& operator[](std::uint32_t member) { return members_[member]; }
  const Member& operator[](std::uint32_t member) const { return members_[member]; }
  [[nodiscard]] Simulator& simulator(std::uint32_t member) const {
    return *std::launder(reinterpret_cast<Simulator*>(at(members_[member].offset)));
  }
  /// Starts to load the front of the block, so that its misses overlap.
  void prefetch() const {
    const std::size_t end = std::min<std::size_t>(bytes_, 640);
    for (std::size_t offset = 64; offset < end; offset += 64) __builtin_prefetch(at(offset));
  }
  /// For the check mode.
  bool operator==(const Members& other) const;

  template <class Archive>
  void serialize(Archive& archive) {
    for (std::uint32_t i = 0; i < size_; ++i) {
      archive(members_[i].due, members_[i].timer);
      simulator(i).transfer(archive.plain());
    }
  }

  /// The member that has thrown, or else `size()`. Any thread may ask.
  [[nodiscard]] std::uint32_t culprit() const {
    return std::min(culprit_.load(std::memory_order_relaxed), size_);
  }
  void blame(std::uint32_t member) { culprit_.store(member, std::memory_order_relaxed); }

 private:
  explicit Members(std::size_t bytes);

  [[nodiscard]] std::byte* at(std::size_t offset) const {
    return reinterpret_cast<std::byte*>(members_) + offset;
  }

  Member* members_;
  std::size_t bytes_;
  std::uint32_t size_ = 0;
  std::atomic<std::uint32_t> culprit_ = ~0U;  // It orders nothing: a name is all that is read.
};

/// What the two formalisms share.
class Cluster {
 public:
  /// A member's time advance has run out.
  struct Due {
    std::uint32_t member;
  };
  /// Members are imminent after a time advance of zero.
  struct Prompt {};

  Cluster(const Wiring& wiring, Members members) : wiring_(&wiring), members_(std::move(members)) {}

  [[nodiscard]] const Members& members() const { return members_; }

 protected:
  /// A set of members.
  using Mask = std::uint64_t;

  /// Runs one event, and notes which member was acting if it throws.
  template <class Action>
  void guarded(Action action);
  /// The member's simulator, about to be called.
  Simulator& act(std::uint32_t member) { return members_.simulator(acting_ = member); }
  /// After a member's transition: sets its timer, or makes it imminent.
  template <class Lp>
  void plan(Context& context, const Lp& lp, std::uint32_t member, Time next, Priority priority);
  template <class Lp>
  void reset_alarm(Context& context, const Lp& lp, std::uint32_t member, Time next,
                   Priority priority);
  /// For a member whose `Due` has come. False for one that a change by the host has left behind.
  bool ring(Time now, std::uint32_t member);
  /// After the host has changed members.
  template <class Lp>
  void rearm(Context& context, const Lp& lp, Priority priority);
  template <class Lp>
  void start_members(Context& context, const Lp& lp, Priority priority);

  const Wiring* wiring_;
  Members members_;
  Mask imminent_ = 0;  // Apart from those whose `Due` is still to come.
  std::uint32_t acting_ = 0;
  Brake brake_;
};

/// Its ranks are consecutive, so no other LP's atomic lies between two members in the SELECT order.
/// It can therefore go on from one imminent member to the next, until it sends a message, which may
/// make an atomic of an earlier rank imminent.
class ClassicCluster : public Cluster {
 public:
  static constexpr Priority input_priority = best_priority;

  using Cluster::Cluster;

  void start(Context& context);
  void handle(Context& context, const Due& due);
  void handle(Context& context, const Prompt& prompt);
  void handle(Context& context, Signal signal);
  template <class T>
  void handle(Context& context, const Parcel<T>& parcel) {
    const T& value = parcel.open();
    receive(context, parcel.drop, std::addressof(value));
  }

  bool operator==(const ClassicCluster& other) const { return members_ == other.members_; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(members_, imminent_, brake_, prompted_);
  }

 private:
  class Round;

  void receive(Context& context, std::uint32_t drop, const void* value);

  bool prompted_ = false;
};

/// It takes all its members through a micro-step together. Outputs to other LPs are sent in the
/// even generation. Those to its own members are made in the odd one, at the place that the
/// cluster's id has among the senders, so bags are in the order of the senders' ranks.
class ParallelCluster : public Cluster {
 public:
  static constexpr Priority input_priority{};

  struct Gather {};
  struct Transit {};

  using Cluster::Cluster;

  void start(Context& context);
  void handle(Context& context, const Due& due);
  void handle(Context& context, const Prompt& prompt);
  void handle(Context& context, Signal signal);
  void handle(Context& context, const Gather& gather);
  void handle(Context& context, const Transit& transit);
  template <class T>
  void handle(Context& context, const Parcel<T>& parcel) {
    const T& value = parcel.open();
    receive(context, parcel.drop, std::addressof(value));
  }

  bool operator==(const ParallelCluster& other) const { return members_ == other.members_; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(members_, imminent_, brake_, awaiting_, fired_, filled_);
  }

 private:
  void receive(Context& context, std::uint32_t drop, const void* value);
  void fill_bags(std::uint32_t drop, const void* value);
  /// Begins an instant, once.
  void fire_first(Context& context, std::uint32_t last_due);
  void fire(Context& context);
  void await_transitions(Context& context);

  bool awaiting_ = false;
  bool fired_ = false;
  Mask filled_ = 0;
};

}  // namespace tidewarp::devs::detail
