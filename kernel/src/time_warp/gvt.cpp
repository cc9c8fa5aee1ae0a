#include "time_warp/gvt.hpp"

#include <algorithm>

namespace tidewarp::detail {
namespace {

/// A message with a halting event's own stamp may be its anti-message, so it counts as earlier.
bool comes_first(const GvtReport& a, const GvtReport& b) {
  return b.halted && !a.halted ? !(b.earliest < a.earliest) : a.earliest < b.earliest;
}

}  // namespace

Gvt::Gvt(unsigned workers, const Supervisor& supervisor, bool keep_latest)
    : reports_(workers), latest_(keep_latest ? workers : 0), supervisor_(supervisor) {}

// Relaxed: starting the workers' threads publishes all this.
void Gvt::begin_run(Time end) {
  end_ = end;
  ++runs_;
  result_ = {.earliest{.time = -never}, .front = -never};
  missing_.store(reports_.size(), std::memory_order_relaxed);
  round_.fetch_add(1, std::memory_order_relaxed);
}

bool Gvt::report() {
  // Releases this report, and the sends before it, to the last reporter, who acquires them all
  // here.
  if (missing_.fetch_sub(1, std::memory_order_acq_rel) != 1) return false;
  close_round();
  return true;
}

void Gvt::close_round() {
  const GvtReport* least = &reports_.front().report;
  GvtReport sum;
  for (const Slot& slot : reports_) {
    const GvtReport& report = slot.report;
    if (comes_first(report, *least)) least = &report;
    sum.front = std::min(sum.front, report.front);
    sum.committed_events += report.committed_events;
    sum.rolled_back_events += report.rolled_back_events;
    sum.history_bytes += report.history_bytes;
  }
  for (std::size_t i = 0; i < latest_.size(); ++i) latest_[i] = reports_[i].report.latest;
  sum.earliest = least->earliest;
  sum.finished = least->halted || least->earliest.time >= end_ || supervisor_.pausing();
  result_ = std::move(sum);
  missing_.store(reports_.size(), std::memory_order_relaxed);  // Published by the next line.
  // Pairs with the load in `round`. Only this worker can write it now.
  round_.store(round_.load(std::memory_order_relaxed) + 1, std::memory_order_release);
}

}  // namespace tidewarp::detail
