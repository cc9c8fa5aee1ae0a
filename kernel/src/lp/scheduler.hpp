#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "lp/lp.hpp"
#include "support/prefetch.hpp"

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
  [[gnu::always_inline]] void update(Lp& lp) {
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

  /// After `update(lp)` for an event that ran: the new winner of a 128th of the tree around that
  /// LP. Nearly every LP is named here once before it runs, by about that many events.
  [[nodiscard]] const Lp& successor_of(const Lp& lp) const {
    const Node& node = nodes_[lp.leaf >> successor_level_];
    return node.time < idle ? *node.lp : lp;
  }

  /// The levels above these are few enough to stay in the cache.
  void prefetch_path(const Lp& lp, unsigned levels = 8) const {
    for (unsigned level = 0; level < levels; ++level) prefetch(nodes_, lp.leaf >> (level + 2));
  }

 private:
  /// Times are never negative, so their bits are in their order. An LP with no event has `idle`
  /// plus its place, and so ties with none.
  struct Node {
    std::uint64_t time;
    Lp* lp;
  };
  static constexpr auto idle = std::bit_cast<std::uint64_t>(never);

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
  unsigned successor_level_;
};

}  // namespace tidewarp::detail
