#pragma once

#include <atomic>
#include <deque>
#include <exception>
#include <functional>
#include <vector>

#include "tidewarp/detail/frame.hpp"
#include "tidewarp/report.hpp"

namespace tidewarp::detail {

/// The host's part in a run: its output sinks, its progress callback and its wish to pause. All but
/// `interrupt` and `pausing` belongs to the thread that called `run_until`.
///
/// A callback's exception is held back, and the run paused, so that the engine can first settle.
class Supervisor {
 public:
  struct Listener {
    const Box* box;
    bool is_trace;  // See `TraceScope`.
    std::function<void(Time, LpId, const void*)> sink;
  };
  using Keeper = std::function<void(Time, LpId, const Form&, const void*)>;

  void add_sink(const std::type_info& type, Listener listener);
  /// By sink.
  [[nodiscard]] const std::vector<const std::type_info*>& observed() const { return types_; }
  [[nodiscard]] const std::vector<Listener>& sinks() const { return sinks_; }
  [[nodiscard]] std::size_t first_sink_of(const std::type_info& type) const;
  /// Whether more than traces hear it.
  [[nodiscard]] bool is_heard_by_all(const std::type_info& type) const;
  /// Listens for the same records, and does nothing with them.
  void listen_like(const Supervisor& other);
  void mute_traces(bool muted) { traces_are_muted_ = muted; }
  /// It is shown each record that more than traces hear.
  void set_journal(Keeper journal) { journal_ = std::move(journal); }
  /// Hands such a record of an earlier run to those sinks again.
  void repeat(Time time, LpId lp, const std::type_info& type, const void* record) const;
  /// After a load, with what the snapshot had counted.
  void start_over(std::uint64_t lost_delays, const LostDelay& first);
  void set_progress(std::function<void(const Progress&)> callback, double seconds);

  /// Hands over the next record in global order.
  void output(Time time, LpId lp, Emitted emitted);
  /// Whether `deliver` may stand in for `output`: no record is to be dropped, or has to wait.
  [[nodiscard]] bool takes_output_now() const {
    return repeated_records_ == 0 && !error_ && waiting_.empty();
  }
  void deliver(Time time, LpId lp, const std::type_info& type, const void* record);
  /// Hands over the records of the event in `frame`, which is committed.
  void output(Frame& frame);
  void count_lost_delays(Report& report) const {
    report.lost_delays = lost_delays_;
    report.first_lost_delay = first_lost_delay_;
  }
  /// Calls the progress callback if it is due.
  void show(const Progress& progress);

  // Relaxed: the flags carry no data, and the engine looks again until it sees them.
  void interrupt() noexcept { pause_.fetch_or(interrupted, std::memory_order_relaxed); }
  [[nodiscard]] bool pausing() const {
    return pause_.load(std::memory_order_relaxed) != 0 && !replaying_;
  }
  void clear_interrupt() { pause_.fetch_and(~interrupted, std::memory_order_relaxed); }

  /// Events that the host has heard of are being run again, and will emit so many records that it
  /// has had. Until they all have run, the states are behind what it knows, so the run cannot
  /// pause. No worker may be running at these calls.
  void begin_replay(std::uint64_t records) {
    replaying_ = true;
    repeated_records_ += records;
  }
  /// Throws if they emitted fewer than the first time.
  void end_replay();

  /// Hands over what an earlier run had to leave, and starts the progress clock.
  void begin_run();
  /// The exception of a callback, if one threw since the last call.
  std::exception_ptr take_error();

 private:
  static constexpr unsigned interrupted = 1;
  static constexpr unsigned failed = 2;

  struct Output {
    Time time;
    LpId lp;
    Emitted emitted;
  };

  void deliver(const Output& output) {
    deliver(output.time, output.lp, *output.emitted.type, output.emitted.record.get());
  }
  void fail();

  std::vector<const std::type_info*> types_;
  std::vector<Listener> sinks_;
  bool traces_are_muted_ = false;
  Keeper journal_;
  std::deque<Output> waiting_;
  std::function<void(const Progress&)> progress_;
  double progress_interval_ = 0;
  double progress_due_ = 0;
  std::exception_ptr error_;
  Progress shown_;
  std::uint64_t lost_delays_ = 0;
  LostDelay first_lost_delay_;
  std::uint64_t repeated_records_ = 0;
  alignas(64) std::atomic<unsigned> pause_{0};
  bool replaying_ = false;
};

}  // namespace tidewarp::detail
