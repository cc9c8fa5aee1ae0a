#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "structure.hpp"

namespace tidewarp::devs::detail {

/// The time keeping of the hierarchical simulator. Each coordinator has a binary heap of its
/// children, by their next time and then by SELECT; its own next time is that of the heap's top.
///
/// Components are known by their place in the preorder, which among siblings is the SELECT order.
class Coordinators {
 public:
  explicit Coordinators(const Structure& structure) : parts_(structure.nodes.size()) {
    std::vector<std::uint32_t> place_of(structure.nodes.size());
    for (std::uint32_t place = 0; place < parts_.size(); ++place) {
      place_of[structure.preorder[place]] = place;
    }
    for (std::uint32_t place = 0; place < parts_.size(); ++place) {
      const Node& node = structure.nodes[structure.preorder[place]];
      Part& part = parts_[place];
      part.rank = node.rank;
      part.heap = static_cast<std::uint32_t>(entries_.size());
      for (const std::uint32_t child : node.children) {
        parts_[place_of[child]].parent = place;
        parts_[place_of[child]].slot = part.size++;
        entries_.push_back({never, place_of[child]});
      }
      if (node.type != nullptr) atomics_.push_back(place);
    }
  }

  [[nodiscard]] Time next_time() const { return parts_[0].size == 0 ? never : entries_[0].time; }

  /// The rank of the atomic that SELECT picks, level by level. Something must be imminent.
  [[nodiscard]] std::uint32_t select() const {
    const Part* part = parts_.data();
    while (part->rank == none) part = &parts_[entries_[part->heap].child];
    return part->rank;
  }

  /// Calls `visit(rank)` for each atomic that is due at `now`, in no particular order.
  template <class Visit>
  void for_each_imminent(Time now, Visit visit) {
    if (next_time() != now) return;
    ahead_.push_back({0, 0});
    while (!ahead_.empty()) {
      const auto [place, slot] = ahead_.back();
      ahead_.pop_back();
      const Part& part = parts_[place];
      if (slot >= part.size || entries_[part.heap + slot].time != now) continue;
      ahead_.push_back({place, 2 * slot + 2});
      ahead_.push_back({place, 2 * slot + 1});
      const std::uint32_t child = entries_[part.heap + slot].child;
      if (parts_[child].rank == none) {
        ahead_.push_back({child, 0});
      } else {
        visit(parts_[child].rank);
      }
    }
  }

  /// An atomic's `done` message. It goes no further than its parent until `settle`.
  void done(std::uint32_t rank, Time next) { tell_parent(atomics_[rank], next); }

  /// Each coordinator that has heard from a child sends one `done` of its own, the deepest first.
  void settle() {
    while (!waiting_.empty()) {
      std::pop_heap(waiting_.begin(), waiting_.end());
      const std::uint32_t place = waiting_.back();
      waiting_.pop_back();
      parts_[place].waiting = false;
      tell_parent(place, entries_[parts_[place].heap].time);
    }
  }

 private:
  struct Entry {
    Time time;
    std::uint32_t child;

    bool operator<(const Entry& other) const {
      return time != other.time ? time < other.time : child < other.child;
    }
  };

  struct Part {
    std::uint32_t parent = none;
    std::uint32_t slot = 0;     // In the parent's heap.
    std::uint32_t rank = none;  // Of an atomic.
    std::uint32_t heap = 0;     // Where its own heap starts in `entries_`.
    std::uint32_t size = 0;
    bool waiting = false;
  };

  struct Position {
    std::uint32_t place;
    std::uint32_t slot;
  };

  void tell_parent(std::uint32_t place, Time next) {
    const std::uint32_t above = parts_[place].parent;
    Part& parent = parts_[above];
    Entry* heap = &entries_[parent.heap];
    if (heap[parts_[place].slot].time == next) return;
    sift(heap, parent.size, parts_[place].slot, {next, place});
    if (above != 0 && !parent.waiting) {
      parent.waiting = true;
      waiting_.push_back(above);
      std::push_heap(waiting_.begin(), waiting_.end());
    }
  }

  void sift(Entry* heap, std::uint32_t size, std::uint32_t hole, Entry entry) {
    const auto fill_from = [&](std::uint32_t slot) {
      heap[hole] = heap[slot];
      parts_[heap[hole].child].slot = hole;
      hole = slot;
    };
    while (hole > 0 && entry < heap[(hole - 1) / 2]) fill_from((hole - 1) / 2);
    for (std::uint32_t below = 2 * hole + 1; below < size; below = 2 * hole + 1) {
      if (below + 1 < size) below += heap[below + 1] < heap[below] ? 1U : 0U;
      if (!(heap[below] < entry)) break;
      fill_from(below);
    }
    heap[hole] = entry;
    parts_[entry.child].slot = hole;
  }

  std::vector<Part> parts_;
  std::vector<Entry> entries_;
  std::vector<std::uint32_t> atomics_;  // Places, by rank.
  std::vector<std::uint32_t> waiting_;  // A heap of places: a child's is above its parent's.
  std::vector<Position> ahead_;
};

}  // namespace tidewarp::devs::detail
