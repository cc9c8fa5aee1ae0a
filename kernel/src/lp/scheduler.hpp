#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "lp/lp.hpp"

namespace tidewarp::detail {

/// A winner tree that knows which of its LPs has the earliest pending event. Each node holds its
/// winner's time, so an update reads one sibling a level and takes no branch but on a tie.
///
/// A tie reads both LPs' first events, so whoever changes an LP's first event must report that LP
/// before any other.
class Scheduler {
 public:
  /// The LPs' pending sets must be empty.
  explicit Scheduler(const std::vector<Lp*>& lps);

  [[nodiscard]] Time time() const { return std::bit_cast<Time>(std::min(nodes_[1].time, idle)); }
  [[nodiscard]] bool has_event_before(Time end) const {
    return nodes_[1].time < std::bit_cast<std::uint64_t>(end);
  }
  /// Only if there is an event.
  [[nodiscard]] Lp& lp() const { return *nodes_[1].lp; }
  [[nodiscard]] const Stamp& stamp() const {
    return has_event_before(never) ? lp().next_stamp() : latest_stamp;
  }

  /// After any change to the LP's pending set.
  void update(Lp& lp) {
    std::size_t place = lp.leaf;
    std::uint64_t time =
        lp.pending.empty() ? idle + place : std::bit_cast<std::uint64_t>(lp.pending.top().time);
    Lp* winner = &lp;
    Node* const nodes = nodes_;
    while (place > 1) {
      nodes[place] = {time, winner};
      const Node rival = nodes[place ^ 1U];
      place >>= 1U;
      if (rival.time == time) [[unlikely]] {
        if (tie_less(rival.lp->next_stamp(), winner->next_stamp())) winner = rival.lp;
      }
      keep_earlier(time, winner, rival);
    }
    nodes[1] = {time, winner};
  }

  /// Adds an event to an LP's pending set. It climbs only as far as it wins, which is seldom far.
  void push(Lp& lp, Event* event) {
    lp.pending.push(Pending::of(event));
    if (lp.pending.top().event() != event) return;
    const auto time = std::bit_cast<std::uint64_t>(event->stamp.time);
    for (std::size_t place = lp.leaf; place > 0; place >>= 1U) {
      Node& node = nodes_[place];
      if (node.time < time ||
          (node.time == time && node.lp != &lp && !tie_less(event->stamp, node.lp->next_stamp()))) {
        return;
      }
      node = {time, &lp};
    }
  }

  /// After `update(lp)` for an event that ran. The new winners of the large subtrees above that LP
  /// will run soon: start to load the LP of a distant one, and the event of a near one.
  void prefetch_successors(const Lp& lp) const {
    if (levels_ < levels_worth_prefetching) return;
    const Node& distant = nodes_[lp.leaf >> (levels_ - 5)];
    if (distant.time < idle) distant.lp->prefetch();
    const Node& near = nodes_[lp.leaf >> (levels_ - 3)];
    if (near.time >= idle) return;
    __builtin_prefetch(near.lp->pending.top().stamp);
    for (unsigned level = 0; level < 6; ++level) {
      __builtin_prefetch(&nodes_[near.lp->leaf >> level]);
    }
  }

 private:
  /// Times are never negative, so their bits are in their order. An LP with no event has `idle`
  /// plus its place, and so ties with none.
  struct Node {
    std::uint64_t time;
    Lp* lp;
  };
  static constexpr auto idle = std::bit_cast<std::uint64_t>(never);
  static constexpr unsigned levels_worth_prefetching = 12;

  /// Compilers turn the plain form into a branch, which is mispredicted half the time.
  static void keep_earlier(std::uint64_t& time, Lp*& winner, const Node& rival) {
#if defined(__x86_64__)
    asm("cmp %[time], %[rival_time]\n\tcmovb %[rival_time], %[time]\n\tcmovb %[rival], %[winner]"
        : [time] "+&r"(time), [winner] "+&r"(winner)
        : [rival_time] "r"(rival.time), [rival] "r"(rival.lp)
        : "cc");
#else
    winner = rival.time < time ? rival.lp : winner;
    time = std::min(time, rival.time);
#endif
  }

  Arena arena_;
  Node* nodes_;  // The root is at 1, and the children of i at 2i and 2i + 1.
  unsigned levels_;
};

}  // namespace tidewarp::detail
