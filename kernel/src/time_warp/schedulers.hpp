#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

#include "lp/scheduler.hpp"

namespace tidewarp::detail {

/// Orders the pending events of one worker's LPs, with the cautious LPs apart.
class Schedulers {
 public:
  explicit Schedulers(const Table<Lp*>& lps)
      : eager(with_caution(lps, false)), cautious(with_caution(lps, true)) {}

  Scheduler& of(const Lp& lp) { return lp.cautious ? cautious : eager; }
  void push(Lp& lp, Event* event) { of(lp).push(lp, Pending::of(event)); }
  [[nodiscard]] const Stamp& earliest() const {
    return cautious.stamp() < eager.stamp() ? cautious.stamp() : eager.stamp();
  }

  Scheduler eager;
  Scheduler cautious;

 private:
  static Table<Lp*> with_caution(const Table<Lp*>& lps, bool wanted) {
    Table<Lp*> chosen;
    std::ranges::copy_if(lps, std::back_inserter(chosen),
                         [&](const Lp* lp) { return lp->cautious == wanted; });
    return chosen;
  }
};

}  // namespace tidewarp::detail
