#include "time_warp/suspended_sends.hpp"

#include <algorithm>
#include <cstring>

namespace tidewarp::detail {
namespace {

/// Padding may make equal messages look different, which only costs an anti-message.
bool same_message(const Event& a, const Event& b) {
  return !(a.stamp < b.stamp) && !(b.stamp < a.stamp) && a.target == b.target &&
         a.handler == b.handler && std::memcmp(a.payload, b.payload, a.handler->size) == 0;
}

}  // namespace

void SuspendedSends::add(Lp& lp, Event* message, const Stamp& parent) {
  by_lp_[&lp].push_back({message, {parent.time, parent.key, Paths::share(parent.prefix)}});
  lp.has_suspended_sends = true;
}

void SuspendedSends::cancel_last(std::vector<Send>& suspended) {
  const Send send = suspended.back();
  suspended.pop_back();
  anti_messages_.send({send.message->stamp, send.message->target});
  seat_.executor.recycle(send.message);
  seat_.paths.release(send.parent.prefix);
}

std::size_t SuspendedSends::drop_repeated(Lp& lp, std::span<Event*> sends) {
  std::vector<Send>& suspended = by_lp_[&lp];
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
    seat_.paths.release(suspended.back().parent.prefix);
    seat_.destroy(suspended.back().message);
    suspended.pop_back();
    seat_.destroy(event);
  }
  expire(lp);
  return fresh;
}

void SuspendedSends::expire(Lp& lp) {
  const auto entry = by_lp_.find(&lp);
  std::vector<Send>& suspended = entry->second;
  while (!suspended.empty() && (suspended.back().message->stamp.key.count() < lp.core.sent ||
                                lp.pending.empty() || suspended.back().parent < lp.next_stamp())) {
    cancel_last(suspended);
  }
  if (suspended.empty()) {
    by_lp_.erase(entry);
    lp.has_suspended_sends = false;
  }
}

void SuspendedSends::cancel_all() {
  // In a fixed order, not that of addresses, so that an emulated run can be repeated.
  Table<Lp*> lps;
  lps.reserve(by_lp_.size());
  for (const auto& entry : by_lp_) lps.push_back(entry.first);
  std::ranges::sort(lps, {}, [](const Lp* lp) { return std::pair(lp->cautious, lp->leaf); });
  for (Lp* lp : lps) {
    for (auto& suspended = by_lp_[lp]; !suspended.empty();) cancel_last(suspended);
    lp->has_suspended_sends = false;
  }
  by_lp_.clear();
}

}  // namespace tidewarp::detail
