// Kim and Yim's Hold and Up-Down experiments. A benchmark is named TEST/DISTRIBUTION/SIZE/QUEUE,
// and its counter `pairs` says how many pushes, each with a pop, one run makes.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ctime>
#include <map>
#include <queue>
#include <span>
#include <string>
#include <vector>

#include <benchmark/benchmark.h>
#include <tidewarp/dsm_list.hpp>

#include "bench/queues/calendar_queue.hpp"
#include "bench/queues/mlist.hpp"
#include "bench/queues/workloads.hpp"

namespace tidewarp::bench {
namespace {

class BinaryHeap {
 public:
  void push(QueueEvent event) { heap_.push(event); }
  QueueEvent pop() {
    const QueueEvent event = heap_.top();
    heap_.pop();
    return event;
  }

 private:
  struct Later {
    bool operator()(const QueueEvent& a, const QueueEvent& b) const noexcept { return b < a; }
  };
  std::priority_queue<QueueEvent, std::vector<QueueEvent>, Later> heap_;
};

enum class Experiment { hold, up_down };

struct QueueCase {
  Experiment experiment;
  const DelayDistribution* distribution;
  std::size_t size;

  /// Ten turns of the queue where the time allows, and enough work to time a small one.
  std::size_t pairs() const { return std::clamp<std::size_t>(10 * size, 200'000, 2'000'000); }
};

/// Drawn beforehand, so that the time of a logarithm does not blur the ratios.
std::span<const double> delays_of(const QueueCase& which) {
  static std::map<const DelayDistribution*, std::vector<double>> drawn;
  std::vector<double>& delays = drawn[which.distribution];
  const std::size_t needed = which.pairs() + which.size;
  if (delays.size() < needed) delays = draw_delays(*which.distribution, needed, 1);
  return delays;
}

/// Feeds a queue, and stops a run that has collapsed.
template <class Queue>
class Driver {
 public:
  static constexpr std::size_t most_ns_per_pair = 1000;

  Driver(Queue& queue, std::span<const double> delays, std::size_t pairs)
      : queue_(queue),
        delays_(delays),
        deadline_(std::clock() + static_cast<std::clock_t>(pairs * most_ns_per_pair *
                                                           CLOCKS_PER_SEC / 1'000'000'000)) {}

  /// Returns false if the run is out of time.
  template <bool Pop, bool Push>
  [[gnu::noinline]] bool repeat(std::size_t count) {
    while (count > 0) {
      const std::size_t batch = std::min(count, until_check_);
      double now = now_;
      std::size_t next = next_;
      for (std::size_t i = 0; i < batch; ++i) {
        if constexpr (Pop) now = queue_.pop().time;
        if constexpr (Push) {
          queue_.push({now + delays_[next], next});
          ++next;
        }
      }
      now_ = now;
      next_ = next;
      count -= batch;
      until_check_ -= batch;
      if (until_check_ == 0) {
        if (std::clock() > deadline_) return false;
        until_check_ = check_interval;
      }
    }
    return true;
  }

  double now() const { return now_; }

 private:
  static constexpr std::size_t check_interval = 16'384;

  Queue& queue_;
  std::span<const double> delays_;
  std::clock_t deadline_;
  std::size_t until_check_ = check_interval;
  std::size_t next_ = 0;
  double now_ = 0;
};

/// Hold's filling is timed too, since the queues put off different amounts of its work.
template <class Queue>
bool run_case(Driver<Queue>& driver, const QueueCase& which) {
  if (which.experiment == Experiment::hold) {
    return driver.template repeat<false, true>(which.size) &&
           driver.template repeat<true, true>(which.pairs());
  }
  for (std::size_t done = 0; done < which.pairs(); done += which.size) {
    if (!driver.template repeat<false, true>(which.size)) return false;
    if (!driver.template repeat<true, false>(which.size)) return false;
  }
  return true;
}

template <class Queue>
void add_benchmark(const QueueCase& which, const std::string& queue_name, const Queue& fresh) {
  const std::string name =
      std::string(which.experiment == Experiment::hold ? "hold/" : "up-down/") +
      std::string(which.distribution->name) + "/" + std::to_string(which.size) + "/" + queue_name;
  auto body = [which, fresh](benchmark::State& state) {
    const std::span<const double> delays = delays_of(which);
    for ([[maybe_unused]] auto iteration : state) {
      Queue queue = fresh;
      Driver<Queue> driver(queue, delays, which.pairs());
      state.counters["stopped"] = run_case(driver, which) ? 0 : 1;
      // Every queue must arrive at the same clock; the script checks that.
      state.counters["clock"] = driver.now();
    }
    state.counters["pairs"] = static_cast<double>(which.pairs());
  };
  benchmark::RegisterBenchmark(name.c_str(), body)->Iterations(1)->Unit(benchmark::kNanosecond);
}

void add_queue_benchmarks() {
  for (const Experiment experiment : {Experiment::hold, Experiment::up_down}) {
    for (const DelayDistribution& distribution : delay_distributions) {
      for (std::uint32_t size = 10; size <= 1'000'000; size *= 10) {
        const QueueCase which{experiment, &distribution, size};
        add_benchmark(which, "dsmlist", DsmList<QueueEvent>());
        add_benchmark(which, "dsmlist-tenth", DsmList<QueueEvent>(ShiftThreshold{size / 10}));
        add_benchmark(which, "mlist", MList<QueueEvent>());
        add_benchmark(which, "calendar", CalendarQueue<QueueEvent>());
        add_benchmark(which, "heap", BinaryHeap());
      }
    }
  }
}

}  // namespace
}  // namespace tidewarp::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  tidewarp::bench::add_queue_benchmarks();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
