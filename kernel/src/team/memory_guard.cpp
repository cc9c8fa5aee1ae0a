#include "team/memory_guard.hpp"

#include <algorithm>

#include "support/clock.hpp"
#include "support/process_memory.hpp"

namespace tidewarp::detail {
namespace {

/// No thread touches fresh memory faster.
constexpr double bytes_in_a_second = 4e9;
/// Less is lost among the allocator's caches and the system's huge pages.
constexpr double least_growth = 2.5e6;

}  // namespace

MemoryGuard::MemoryGuard(const Options& options, double budget)
    : due_(options.engine == Engine::emulated ? never : 0),
      budget_(std::max(budget, least_growth / 4)),
      growth_(std::max(0.75 * budget, least_growth)),
      interval_(std::max(growth_ / 4 / bytes_in_a_second / options.threads, 2.5e-4)),
      boxes_(options.max_memory != 0 ? 1 : 32) {}

std::int32_t MemoryGuard::poll_between_boxes() {
  poll(real_seconds());
  return boxes_;
}

void MemoryGuard::look(double now) {
  // One worker looks at a time. This acquires the numbers from the store below.
  if (due_.exchange(never, std::memory_order_acquire) == never) return;
  const double resident = resident_bytes();
  resident_ = std::min(resident_, resident);
  if (resident - resident_ >= growth_ || (!has_tripped() && now >= audit_at_)) {
    level_.fetch_add(1, std::memory_order_relaxed);
    allocated_ = std::max(allocated_, allocated_bytes());
    resident_ = resident;
  }
  due_.store(now + interval_, std::memory_order_release);
}

double MemoryGuard::measure() {
  const double held = std::max(allocated_ - allocated_bytes(), 0.0);
  level_.store(0, std::memory_order_relaxed);
  resident_ = resident_bytes();
  allocated_ = 0;
  audit_at_ = never;
  return held / budget_;
}

void MemoryGuard::audit_in(double seconds) { audit_at_ = real_seconds() + seconds; }

}  // namespace tidewarp::detail
