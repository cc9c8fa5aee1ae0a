#pragma once

namespace tidewarp::pages {

/// How two threads of this process fare just now.
struct TwoThreads {
  /// Neither lost much of its time to other programs.
  bool had_cores = false;
  /// For a cache line to get from one to the other.
  double latency_ns = 0;
};

/// It takes about 15 ms, and needs two cores.
TwoThreads probe_two_threads();

/// For which the calling thread has waited for a core so far; 0 if the system does not say.
double seconds_preempted();

}  // namespace tidewarp::pages
