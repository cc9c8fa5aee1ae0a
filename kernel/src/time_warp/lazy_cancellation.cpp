#include <algorithm>
#include <cstring>

#include "time_warp/worker.hpp"

// A suspended send stays with its receiver until the LP has sent something else with its send
// count, or has nothing left to execute at or before the event that sent it. So it is always later
// than its LP's first pending event, and GVT needs to know nothing of it.

namespace tidewarp::detail {
namespace {

/// Padding may make equal messages look different, which only costs an anti-message.
bool same_message(const Event& a, const Event& b) {
  return !(a.stamp < b.stamp) && !(b.stamp < a.stamp) && a.target == b.target &&
         a.handler == b.handler && std::memcmp(a.payload, b.payload, a.handler->size) == 0;
}

}  // namespace

void Worker::suspend(Lp& lp, Event* message, const Stamp& parent) {
  suspended_[&lp].push_back({message, {parent.time, parent.key, Paths::share(parent.prefix)}});
  lp.has_suspended_sends = true;
}

void Worker::cancel_last(std::vector<SuspendedSend>& suspended) {
  const SuspendedSend send = suspended.back();
  suspended.pop_back();
  send_anti_message(send.message->stamp, send.message->target);
  executor_.recycle(send.message);
  paths_.release(send.parent.prefix);
}

/// Moves to the front the sends that their receivers do not have already, and counts them.
std::size_t Worker::drop_repeated_sends(Lp& lp, std::span<Event*> sends) {
  std::vector<SuspendedSend>& suspended = suspended_[&lp];
  std::size_t fresh = 0;
  for (Event* event : sends) {
    const std::uint64_t count = event->stamp.key.count();
    while (!suspended.empty() && suspended.back().message->stamp.key.count() <= count &&
           !same_message(*suspended.back().message, *event)) {
      cancel_last(suspended);
    }
    if (suspended.empty() || suspended.back().message->stamp.key.count() != count) {
      sends[fresh++] = event;
      continue;
    }
    paths_.release(suspended.back().parent.prefix);
    destroy(suspended.back().message);
    suspended.pop_back();
    destroy(event);
  }
  expire_suspended_sends(lp);
  annihilate_local_messages();
  return fresh;
}

void Worker::expire_suspended_sends(Lp& lp) {
  const auto entry = suspended_.find(&lp);
  std::vector<SuspendedSend>& suspended = entry->second;
  while (!suspended.empty() && (suspended.back().message->stamp.key.count() < lp.core.sent ||
                                lp.pending.empty() || suspended.back().parent < lp.next_stamp())) {
    cancel_last(suspended);
  }
  if (suspended.empty()) {
    suspended_.erase(entry);
    lp.has_suspended_sends = false;
  }
}

void Worker::cancel_suspended_sends() {
  while (!suspended_.empty()) {
    // In a fixed order, not that of addresses, so that an emulated run can be repeated.
    std::vector<Lp*> lps;
    lps.reserve(suspended_.size());
    for (const auto& entry : suspended_) lps.push_back(entry.first);
    std::ranges::sort(lps, {}, [](const Lp* lp) { return std::pair(lp->cautious, lp->leaf); });
    for (Lp* lp : lps) {
      for (auto& suspended = suspended_[lp]; !suspended.empty();) cancel_last(suspended);
      lp->has_suspended_sends = false;
    }
    suspended_.clear();
    annihilate_local_messages();
  }
}

}  // namespace tidewarp::detail
