#pragma once

#include <span>

#include "lp/prefetching.hpp"
#include "run/backlog.hpp"
#include "time_warp/rollback.hpp"
#include "time_warp/throttle.hpp"

namespace tidewarp::detail {

/// Runs one worker's events forward: saves the state, calls the handler, notes its effects in the
/// history and sends its messages.
class Execution {
 public:
  Execution(Team& team, Seat& seat, Outbox& outbox, Schedulers& schedulers, Past& past,
            Rollback& rollback, const Table<Lp*>& lps, unsigned workers);

  /// As many as the throttle allows. A cautious LP's event must be before `front` or at `gvt`, and
  /// one that is never undone at `gvt`.
  std::size_t execute_batch(const Throttle& throttle, const Stamp& gvt, Time front);
  /// Messages and anti-messages, in their order.
  void deliver_all(std::span<Event* const> events);

  void forget_backlog_before(Time gvt) { backlog_.forget_before(gvt); }
  [[nodiscard]] std::uint64_t executed() const { return executed_; }

 private:
  void execute_cautious_events(std::size_t most_records, const Stamp& gvt, Time front);
  bool may_execute(const Scheduler& scheduler, std::size_t most_records);
  Event* take_handed_over(std::size_t most_records);
  void execute(Lp& lp, Event* event, bool was_pending);
  bool record_send(Event* event, const Stamp& parent);
  bool apply_unusual_effects(Lp& lp, const Event* event);
  void give_up_instant();
  void route(Event* event);

  Team& team_;
  const LpTable& lps_;
  Seat& seat_;
  Outbox& outbox_;
  Schedulers& schedulers_;
  Past& past_;
  Rollback& rollback_;
  std::size_t own_lps_;
  std::size_t first_events_ = 0;  // They may lie in another worker's pool.
  bool lazy_;
  BacklogShare backlog_;
  bool crowded_ = false;  // It executes no more: the crew is about to be dissolved.
  bool time_next_save_ = false;
  bool large_ = false;  // Prefetching pays.
  std::uint64_t executed_ = 0;
  // Sent with no delay by the last event. It is likely to run next, and then skips the scheduler.
  Event* handed_over_ = nullptr;
  RunPrefetcher prefetcher_;
  DelayedDeliveries delayed_;
};

}  // namespace tidewarp::detail
