#include "models/work.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

namespace tidewarp::models {

Parameter Work::parameter() {
  return app::real("work_ns", 0, 0, 1e9, "processor time burnt in each event");
}

Work::Work(const Settings& settings) {
  const double nanoseconds = settings.real("work_ns");
  if (nanoseconds == 0) return;
  // The fastest of many short trials is the one that nothing disturbed.
  static const double turns_per_nanosecond = [] {
    constexpr std::uint64_t turns = 50'000;
    double best = 0;
    for (int trial = 0; trial < 40; ++trial) {
      const auto start = std::chrono::steady_clock::now();
      spin(turns);
      const std::chrono::duration<double, std::nano> took =
          std::chrono::steady_clock::now() - start;
      best = std::max(best, turns / std::max(took.count(), 1.0));
    }
    return best;
  }();
  turns_ = static_cast<std::uint64_t>(std::ceil(nanoseconds * turns_per_nanosecond));
}

[[gnu::noinline]] void Work::spin(std::uint64_t turns) {
  // A chain of multiplications, whose speed does not depend on how the loop is aligned.
  std::uint64_t value = turns;
  for (std::uint64_t turn = 0; turn < turns; ++turn) {
    value *= value;
    asm volatile("" : "+r"(value));
  }
}

}  // namespace tidewarp::models
