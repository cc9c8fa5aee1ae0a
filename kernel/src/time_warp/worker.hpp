#pragma once

#include <exception>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "lp/executor.hpp"
#include "lp/prefetching.hpp"
#include "lp/scheduler.hpp"
#include "time_warp/history.hpp"
#include "time_warp/outbox.hpp"
#include "time_warp/state_saver.hpp"
#include "time_warp/team.hpp"
#include "time_warp/window.hpp"

namespace tidewarp::detail {

/// Runs a group of LPs under Time Warp. It never blocks, so real threads and the emulator drive the
/// same code. Its parts are in worker.cpp (the step, execution and delivery), rollback.cpp,
/// lazy_cancellation.cpp and fossil_collection.cpp (with its side of GVT).
class alignas(128) Worker {
 public:
  /// What a step did.
  struct Step {
    std::size_t executed = 0;
    std::size_t received = 0;
    bool reported = false;
    bool finished = false;
  };

  Worker(Team& team, unsigned self, const std::vector<Lp*>& lps);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker();

  void begin_run(Time end);
  Step step();
  /// The first half of a step, which executes nothing.
  Step communicate();
  void set_pace(const Pace& pace);
  [[nodiscard]] bool owes_report() const { return team_.gvt.round() != reported_round_; }

  // These settle a run, on one thread, once no worker is stepping.

  /// Receives and sends. False if nothing had arrived.
  bool drain();
  void cancel_suspended_sends();
  /// Fills in `earliest`, `halted` and `front`, for what this worker holds.
  void describe_earliest(GvtReport& report) const;
  [[nodiscard]] Halt first_halt() const;
  void roll_back_after(const PortableStamp& stamp);
  void commit_all(std::uint64_t round);

  // Between runs.

  void accept(const Event& event) { push(lps_[event.target], executor_.copy(event)); }
  /// Makes roots of the pending events. They keep their order, which is that of their keys.
  void forget_paths();
  [[nodiscard]] Time next_time() const { return std::min(eager_.time(), cautious_.time()); }
  [[nodiscard]] Time last_time() const { return last_committed_; }
  [[nodiscard]] Statistics statistics() const;
  [[nodiscard]] std::size_t peak_bytes() const { return peak_bytes_; }
  [[nodiscard]] const std::vector<std::uint64_t>& traffic() const { return outbox_.traffic(); }
  [[nodiscard]] const RollbackRecorder& rollback_recorder() const { return recorder_; }
  [[nodiscard]] Diagnosis::Seconds seconds() const { return stopwatch_.seconds(); }

 private:
  /// Why an LP rolls back.
  enum class Cause { straggler, anti_message, kernel };
  /// An event that ran and stopped the run, or threw.
  struct Halted {
    std::uint64_t record;
    std::exception_ptr error;
  };
  struct AntiMessage {
    Stamp stamp;
    LpId target;
  };
  /// A message of a rolled-back event, which the LP may yet send again.
  struct SuspendedSend {
    Event* message;
    Stamp parent;
  };
  static constexpr std::size_t output_bytes = sizeof(StampedOutput) + 64;

  // worker.cpp
  std::size_t receive_messages();
  std::size_t execute_batch();
  void execute_cautious_events();
  bool may_execute(const Scheduler& scheduler, std::size_t window);
  Event* take_handed_over(std::size_t window);
  void execute(Lp& lp, Event* event, bool was_pending);
  bool record_send(Event* event, const Stamp& parent);
  bool apply_unusual_effects(Lp& lp, const Stamp& stamp);
  void route(Event* event);
  void deliver(Event* event);
  void deliver_all(std::span<Event* const> events);
  void set_horizon();

  // rollback.cpp
  bool make_room(const Stamp& next, std::size_t window);
  void roll_back(Lp& lp, const Stamp& to, Cause cause);
  void undo_effects(Record& record, std::uint64_t position);
  void send_anti_message(const Stamp& stamp, LpId target);
  void send_undone_anti_messages();
  void annihilate(const AntiMessage& anti);
  void annihilate_local_messages();

  // lazy_cancellation.cpp
  void suspend(Lp& lp, Event* message, const Stamp& parent);
  std::size_t drop_repeated_sends(Lp& lp, std::span<Event*> sends);
  void expire_suspended_sends(Lp& lp);
  void cancel_last(std::vector<SuspendedSend>& suspended);

  // fossil_collection.cpp
  bool learn_gvt(std::uint64_t round);
  void report_to_gvt(std::uint64_t round);
  void hand_in_outputs(std::uint64_t round, const PortableStamp& gvt);
  void collect_fossils();
  bool collect_some_fossils();
  void release_effects(const Record& record);

  Scheduler& scheduler_of(const Lp& lp) { return lp.cautious ? cautious_ : eager_; }
  void push(Lp& lp, Event* event) { scheduler_of(lp).push(lp, event); }
  void destroy(Event* event) {
    paths_.release(event->stamp.prefix);
    executor_.destroy(event);
  }
  [[nodiscard]] const Stamp& halt_stamp() const {
    return history_[halts_.back().record].event->stamp;
  }
  [[nodiscard]] std::size_t bytes() const {
    return history_.bytes() + other_bytes_ + saver_.bytes();
  }
  Stopwatch::Activity turn_to(Stopwatch::Activity activity) {
    return timed_ ? stopwatch_.turn_to(activity) : activity;
  }

  Team& team_;
  const LpTable& lps_;
  const WorkerId* owners_;
  unsigned self_;
  bool lazy_;
  bool timed_;
  bool time_next_save_ = false;
  bool large_ = false;  // Prefetching pays.
  std::size_t budget_;
  std::size_t other_bytes_ = 0;  // Output, and messages on the heap.
  Time horizon_ = 0;             // The end of the run, or the time of the first halt.
  std::uint64_t executed_ = 0;
  // Sent with no delay by the last event. It is likely to run next, and then skips the scheduler.
  Event* handed_over_ = nullptr;

  Executor executor_;
  Paths paths_;
  Scheduler eager_;
  Scheduler cautious_;
  StateSaver saver_;
  History history_;
  Outbox outbox_;
  Window window_;
  RunPrefetcher prefetcher_;
  DelayedDeliveries delayed_;

  Time end_ = 0;
  Stamp gvt_ = earliest_stamp;
  Time front_ = 0;
  std::uint64_t reported_round_ = 0;
  Time last_committed_ = 0;
  std::size_t peak_bytes_ = 0;
  Statistics statistics_;

  std::vector<Halted> halts_;  // Nothing later than a halt runs, so the earliest is last.
  std::vector<AntiMessage> undone_sends_;  // Of the rollback that is under way.
  std::vector<AntiMessage> local_anti_messages_;
  std::vector<StampedOutput> outputs_;                             // In the order of their records.
  std::unordered_map<Lp*, std::vector<SuspendedSend>> suspended_;  // Each with the earliest last.
  std::vector<Lp*> own_lps_;
  RollbackRecorder recorder_;
  Stopwatch stopwatch_;
};

}  // namespace tidewarp::detail
