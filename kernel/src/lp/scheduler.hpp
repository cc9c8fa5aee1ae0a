#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "lp/lp.hpp"
#include "support/parallel.hpp"
#include "support/prefetch.hpp"

namespace tidewarp::detail {

/// What a scheduler does where two LPs' first events have one time.
enum class Ties {
  /// It reads both stamps. So whoever changes an LP's first event must report that LP before any
  /// other.
  by_stamp,
  /// It names either, and says that there is a tie. The caller then takes all events of that time.
  left_open,
};

/// A winner tree that knows which of its LPs has the earliest pending event. Each node holds its
/// winner's time, so an update reads one sibling a level and takes no branch but on a tie.
class Scheduler {
 public:
  /// Up to so many `threads` build it.
  explicit Scheduler(const Table<Lp*>& lps, Ties ties = Ties::by_stamp, unsigned threads = 1)
      : leaves_(std::bit_ceil(std::max<std::size_t>(lps.size(), 1))),
        nodes_(static_cast<Node*>(arena_.allocate(2 * leaves_ * sizeof(Node)))) {
    const int levels = std::countr_zero(leaves_);
    successor_level_ = static_cast<unsigned>(std::max(levels - 7, std::min(levels, 3)));
    for_ranges(leaves_, threads, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        if (i < lps.size()) lps[i]->leaf = static_cast<std::uint32_t>(leaves_ + i);
        nodes_[leaves_ + i] = i < lps.size() ? leaf_of(*lps[i]) : Node{idle + leaves_ + i, nullptr};
      }
    });
    treat_ties(ties);
  }

  [[nodiscard]] Ties ties() const { return ties_; }
  /// It visits every node.
  void treat_ties(Ties ties) {
    ties_ = ties;
    for (std::size_t place = leaves_ - 1; place > 0; --place) replay(place);
  }

  [[nodiscard]] Time time() const { return std::bit_cast<Time>(std::min(nodes_[1].time, idle)); }
  [[nodiscard]] bool has_event_before(Time end) const {
    return nodes_[1].time < std::bit_cast<std::uint64_t>(end);
  }
  /// Whether that is the time of its first event.
  [[nodiscard]] bool has_event_at(Time time) const {
    return nodes_[1].time == std::bit_cast<std::uint64_t>(time);
  }
  /// Only if there is an event.
  [[nodiscard]] Lp* winner() const { return lp_of(nodes_[1]); }
  [[nodiscard]] bool is_tied() const { return is_tied(nodes_[1]); }
  [[nodiscard]] const Stamp& stamp() const {
    return has_event_before(never) ? winner()->next_stamp() : latest_stamp;
  }

  /// After any change to the LP's pending set.
  [[gnu::always_inline]] void update(Lp& lp) {
    Node best = leaf_of(lp);
    // In bytes, which saves two shifts a level.
    auto* const nodes = reinterpret_cast<std::byte*>(nodes_);
    for (std::size_t at = lp.leaf * sizeof(Node); at > sizeof(Node); at = at / 2 & -sizeof(Node)) {
      *reinterpret_cast<Node*>(nodes + at) = best;
      play(best, *reinterpret_cast<const Node*>(nodes + (at ^ sizeof(Node))));
    }
    nodes_[1] = best;
  }

  /// Adds an event to an LP's pending set. It climbs only as far as it wins, which is seldom far.
  void push(Lp& lp, Pending entry) {
    lp.pending.push(entry);
    if (lp.pending.top().event() != entry.event()) return;
    Node best{std::bit_cast<std::uint64_t>(entry.time()), &lp};
    for (std::size_t place = lp.leaf; place > 0; place >>= 1U) {
      Node& node = nodes_[place];
      if (node.time < best.time) return;
      if (node.time == best.time) {
        if (ties_ == Ties::by_stamp) {
          if (node.lp != &lp && !tie_less(entry.stamp(), node.lp->next_stamp())) return;
        } else {
          if (node.lp == &lp || is_tied(node)) return;
          mark_tie(best);
        }
      }
      node = best;
    }
  }

  /// Calls `empty(lp)` for each LP whose first event has the earliest time. The ties must be left
  /// open.
  template <class Empty>
  void for_each_earliest(Empty empty) {
    visit(1, nodes_[1].time, empty);
  }

  /// After `update(lp)` for an event that ran: the new winner of a 128th of the tree around that
  /// LP. Nearly every LP is named here once before it runs, by about that many events.
  [[nodiscard]] const Lp& successor_of(const Lp& lp) const {
    const Node& node = nodes_[lp.leaf >> successor_level_];
    return node.time < idle ? *lp_of(node) : lp;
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

  // A tie is the lowest bit of the winner's address.
  // NOLINTBEGIN(performance-no-int-to-ptr)
  static bool is_tied(const Node& node) {
    return (reinterpret_cast<std::uintptr_t>(node.lp) & 1U) != 0;
  }
  static void mark_tie(Node& node) {
    node.lp = reinterpret_cast<Lp*>(reinterpret_cast<std::uintptr_t>(node.lp) | 1U);
  }
  static Lp* lp_of(const Node& node) {
    return reinterpret_cast<Lp*>(reinterpret_cast<std::uintptr_t>(node.lp) & ~std::uintptr_t{1});
  }
  // NOLINTEND(performance-no-int-to-ptr)

  static Node leaf_of(Lp& lp) {
    return {
        lp.pending.empty() ? idle + lp.leaf : std::bit_cast<std::uint64_t>(lp.pending.top().time()),
        &lp};
  }

  /// Makes `best` the earlier of the two.
  [[gnu::always_inline]] void play(Node& best, const Node& rival) const {
    const std::uint64_t rival_time = rival.time;
    bool tied = false;
    // Compilers turn the plain form into a branch, which is mispredicted half the time.
#if defined(__x86_64__)
    asm("cmp %[time], %[rival_time]\n\tcmovb %[rival_time], %[time]\n\tcmovb %[rival], %[winner]"
        : [time] "+&r"(best.time), [winner] "+&r"(best.lp), "=@cce"(tied)
        : [rival_time] "r"(rival_time), [rival] "m"(rival.lp));
#else
    tied = rival_time == best.time;
    best.lp = rival_time < best.time ? rival.lp : best.lp;
    best.time = std::min(best.time, rival_time);
#endif
    if (!tied) [[likely]] {
      return;
    }
    if (ties_ == Ties::left_open) {
      mark_tie(best);
    } else if (tie_less(rival.lp->next_stamp(), best.lp->next_stamp())) {
      best.lp = rival.lp;
    }
  }

  void replay(std::size_t place) {
    Node best = nodes_[2 * place];
    play(best, nodes_[2 * place + 1]);
    nodes_[place] = best;
  }

  template <class Empty>
  void visit(std::size_t place, std::uint64_t time, Empty& empty) {
    if (!is_tied(nodes_[place])) {
      Lp* const lp = nodes_[place].lp;
      empty(*lp);
      nodes_[lp->leaf] = leaf_of(*lp);
      for (std::size_t above = lp->leaf >> 1U; above >= place; above >>= 1U) replay(above);
      return;
    }
    if (nodes_[2 * place].time == time) visit(2 * place, time, empty);
    if (nodes_[2 * place + 1].time == time) visit(2 * place + 1, time, empty);
    replay(place);
  }

  Arena arena_;
  std::size_t leaves_;
  Node* nodes_;  // The root is at 1, and the children of i at 2i and 2i + 1.
  unsigned successor_level_;
  Ties ties_ = Ties::by_stamp;
};

}  // namespace tidewarp::detail
