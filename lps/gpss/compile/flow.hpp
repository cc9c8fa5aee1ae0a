#pragma once

#include <functional>
#include <vector>

#include "code.hpp"

namespace tidewarp::gpss::detail {

/// Where transactions can go from each block, as far as the text tells.
class Flow {
 public:
  explicit Flow(const Code& code);

  const std::vector<std::uint32_t>& successors(std::uint32_t block) const {
    return successors_[block];
  }
  /// Whether it has a computed destination, which could be any block.
  bool goes_anywhere(std::uint32_t block) const { return anywhere_[block]; }

  /// The blocks `from` and all that can follow them, going on only from those that `pass`.
  std::vector<std::uint32_t> reach(std::vector<std::uint32_t> from,
                                   const std::function<bool(std::uint32_t)>& pass = {});

 private:
  void add_edges(std::uint32_t index, const Block& block);
  void add_edge(std::uint32_t from, double number);
  void add_target(std::uint32_t from, Expr target);

  const Code& code_;
  std::vector<std::vector<std::uint32_t>> successors_;
  std::vector<bool> anywhere_;
  std::vector<std::uint32_t> seen_in_;  // the last search that came to each block
  std::uint32_t search_ = 0;
};

/// Throws SourceError if it can be told from the text that the program has no end.
void check_that_it_ends(const Code& code);

}  // namespace tidewarp::gpss::detail
