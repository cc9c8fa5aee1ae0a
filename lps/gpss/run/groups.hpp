#pragma once

#include <cstdint>
#include <vector>

#include "evaluator.hpp"

namespace tidewarp::gpss::detail {

/// The groups of numbers and of transactions. A program that has any is on one LP, where every
/// transaction but the moving one is in a line.
class Groups {
 public:
  explicit Groups(Station& station) : station_(station) {}

  /// `of` is `Line::member` or `Line::number`.
  std::int64_t size(Line of, std::uint32_t group) const;
  void remove_from_all(const Transaction& transaction);
  /// Carries out a block on a group. Returns whether the transaction takes the block's exit.
  bool perform(const Block& block, Transaction& transaction, Evaluator& evaluator);

 private:
  static Spot counter_of(Line of, std::uint32_t group) {
    return {Line::group_size, group, of == Line::member ? 0.0 : 1.0};
  }
  void add(const Spot& member);
  bool remove(const Spot& member);
  /// Those that pass the block's test, in the order in which they joined.
  std::vector<const Transaction*> chosen(const Block& block, std::uint32_t group,
                                         const Transaction& moving, Evaluator& evaluator) const;
  void alter(const Block& block, std::vector<const Transaction*> members, Transaction& moving,
             Evaluator& evaluator);

  Station& station_;
};

}  // namespace tidewarp::gpss::detail
