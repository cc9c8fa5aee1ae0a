#pragma once

#include <limits>
#include <string>

namespace tidewarp::detail {

/// What a container or a batch job allows this process: the least over its control group and all
/// that enclose it, of version 1 and 2.
struct GroupLimits {
  /// As many whole ones as the quota pays for. Workers spin, so one more would have all throttled.
  [[nodiscard]] unsigned cores_of(unsigned processors) const;

  double cores = std::numeric_limits<double>::infinity();
  double bytes = std::numeric_limits<double>::infinity();
};

/// For tests: the folder that stands for `/` when the limits are read on this thread.
inline thread_local std::string root_for_tests;

/// What cannot be read sets no limit.
GroupLimits read_group_limits();

/// The processors that the calling thread may use just now, within the quota.
unsigned usable_cores();

/// The machine's memory in bytes.
double machine_memory();

}  // namespace tidewarp::detail
