#pragma once

#include <numeric>
#include <string>
#include <vector>

#include "flow.hpp"

namespace tidewarp::gpss::detail {

/// Disjoint sets of the numbers below a size. A set goes by its smallest member.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), 0U);
  }

  std::uint32_t find(std::uint32_t member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }
  void unite(std::uint32_t a, std::uint32_t b) {
    a = find(a);
    b = find(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<std::uint32_t> parent_;
};

/// Numbers all that needs an LP: the blocks, then the entities, the control statements and the
/// termination count.
class Parts {
 public:
  explicit Parts(const Code& code) {
    auto next = static_cast<std::uint32_t>(code.blocks.size());
    for (std::size_t kind = 0; kind < first_entity_.size(); ++kind) {
      first_entity_[kind] = next;
      // One more, for the entities of the kind that only come into being during the run.
      next += static_cast<std::uint32_t>(code.entities[kind].size()) + 1;
    }
    first_control_ = next;
    counter_ = next + static_cast<std::uint32_t>(code.controls.size());
  }

  std::uint32_t entity(Kind kind, std::uint32_t index) const {
    return kind == Kind::block ? index : first_entity_[at(kind)] + (index == none ? 0 : index + 1);
  }
  std::uint32_t control(std::size_t index) const {
    return first_control_ + static_cast<std::uint32_t>(index);
  }
  std::uint32_t counter() const { return counter_; }
  std::size_t size() const { return std::size_t{counter_} + 1; }

 private:
  std::array<std::uint32_t, at(Kind::block)> first_entity_{};
  std::uint32_t first_control_ = 0;
  std::uint32_t counter_ = 0;
};

/// Why a part shares an LP with another.
struct Tie {
  std::uint32_t part = 0;
  std::string reason;
};

/// Which parts share an LP.
struct Sharing {
  DisjointSets sets;
  std::vector<Tie> ties;
};

/// `sets`, joined wherever a transaction can go from one to another.
DisjointSets islands_of(DisjointSets sets, const Flow& flow, std::size_t blocks);

/// Also marks the ADVANCE blocks that a PREEMPT may cut into.
Sharing share_lps(Code& code, const Parts& parts, Flow& flow);

}  // namespace tidewarp::gpss::detail
