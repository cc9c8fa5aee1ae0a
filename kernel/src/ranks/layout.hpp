#pragma once

#include "lp/lp_table.hpp"

namespace tidewarp::detail {

/// Which worker of which rank runs each LP. Workers are numbered rank by rank, and an LP never
/// moves. Every rank works out the same.
class Layout {
 public:
  /// With `threads` resolved.
  explicit Layout(const Options& options);

  /// For the LPs that are new.
  void extend(const LpTable& lps);

  [[nodiscard]] unsigned ranks() const { return ranks_; }
  [[nodiscard]] unsigned threads() const { return options_.threads; }
  [[nodiscard]] unsigned workers() const { return ranks_ * threads(); }
  [[nodiscard]] const Table<WorkerId>& homes() const { return homes_; }
  [[nodiscard]] unsigned rank_of(LpId lp) const { return homes_[index(lp)] / threads(); }
  /// Whether this process runs it, as it does all of an emulation's.
  [[nodiscard]] bool is_here(LpId lp) const { return is_own(homes_[index(lp)]); }
  /// The same, before it is added, for one of a run that only its own rank holds.
  [[nodiscard]] bool will_be_here(const LpTable::Run& run, std::size_t position) const {
    return is_own(home_in(run, position));
  }

 private:
  [[nodiscard]] bool is_own(unsigned worker) const { return worker - first_own_ < own_; }
  [[nodiscard]] WorkerId home_in(const LpTable::Run& run, std::size_t position) const;

  const Options& options_;
  unsigned ranks_;
  unsigned first_own_;
  unsigned own_;
  Table<WorkerId> homes_;
};

}  // namespace tidewarp::detail
