#include "tools/app/report/machine_probe.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <ctime>
#include <fstream>
#include <thread>
#include <vector>

namespace tidewarp::pages {
namespace {

double seconds_by(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// The share of its time for which the calling thread had a core in `work`.
template <class Work>
double share_of_core(Work work) {
  const double real = seconds_by(CLOCK_MONOTONIC);
  const double own = seconds_by(CLOCK_THREAD_CPUTIME_ID);
  work();
  return (seconds_by(CLOCK_THREAD_CPUTIME_ID) - own) / (seconds_by(CLOCK_MONOTONIC) - real);
}

/// A new thread may start on its maker's processor.
void leave_processor(int processor) {
  cpu_set_t mask;
  if (processor < 0 || sched_getaffinity(0, sizeof mask, &mask) != 0) return;
  CPU_CLR(static_cast<unsigned>(processor), &mask);
  sched_setaffinity(0, sizeof mask, &mask);
}

}  // namespace

TwoThreads probe_two_threads() {
  enum class Ball : std::uint8_t { here, there, gone };
  // Relaxed: it carries no data.
  alignas(128) std::atomic<Ball> ball = Ball::there;
  const auto await_other_than = [&](Ball state) {
    Ball seen = state;
    while (seen == state) seen = ball.load(std::memory_order_relaxed);
    return seen;
  };
  double other_share = 0;
  std::thread other([&, makers = sched_getcpu()] {
    leave_processor(makers);
    other_share = share_of_core([&] {
      while (await_other_than(Ball::here) != Ball::gone)
        ball.store(Ball::here, std::memory_order_relaxed);
    });
  });
  while (ball.load(std::memory_order_relaxed) == Ball::there) std::this_thread::yield();

  constexpr int rallies = 16;
  std::vector<double> times;
  const double own_share = share_of_core([&] {
    const double end = seconds_by(CLOCK_MONOTONIC) + 0.015;
    for (double before = seconds_by(CLOCK_MONOTONIC); times.empty() || before < end;) {
      for (int rally = 0; rally < rallies; ++rally) {
        ball.store(Ball::there, std::memory_order_relaxed);
        await_other_than(Ball::there);
      }
      const double after = seconds_by(CLOCK_MONOTONIC);
      times.push_back(after - before);
      before = after;
    }
  });
  ball.store(Ball::gone, std::memory_order_relaxed);
  other.join();
  std::ranges::sort(times);
  // Each way the line is first taken from the reader, and then fetched back.
  return {std::min(own_share, other_share) > 0.85, times[times.size() / 2] * 1e9 / (4 * rallies)};
}

double seconds_preempted() {
  double running_ns = 0;
  double waiting_ns = 0;
  std::ifstream("/proc/thread-self/schedstat") >> running_ns >> waiting_ns;
  return waiting_ns * 1e-9;
}

}  // namespace tidewarp::pages
