#pragma once

#include <set>

#include "lp/executor.hpp"
#include "sequential/shared_data.hpp"

namespace tidewarp::detail {

class CheckMode {
 public:
  /// Executes an event, rolls it back and executes it again, leaving the second run's effects in
  /// the frame. Throws if the two runs differ or change shared data, or else what the handler
  /// threw.
  void execute_twice(Executor& executor, Lp& lp, const Event& event);

 private:
  SharedData find_shared_data(Lp& lp, const void* copy, const Event& event);

  Peephole memory_;
  std::set<const LpType*> sharing_types_;
};

}  // namespace tidewarp::detail
