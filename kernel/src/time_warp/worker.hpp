#pragma once

#include <vector>

#include "team/outbox.hpp"
#include "time_warp/execution.hpp"
#include "time_warp/fossil_collector.hpp"
#include "time_warp/gvt.hpp"
#include "time_warp/throttle.hpp"

namespace tidewarp::detail {

/// Runs a group of LPs under Time Warp.
class alignas(128) Worker final : public Stepper {
 public:
  Worker(Team& team, const Roster& roster, unsigned self, Table<Lp*> lps, Gvt& gvt, Post& post,
         OutputExchange& exchange);

  void begin(const Stint& stint);
  Step step() override;
  Step communicate() override;
  void set_pace(const Pace& pace) override;
  [[nodiscard]] bool owes_report() const override { return gvt_.round() != reported_round_; }

  // These settle a stint, once no worker is stepping.

  /// Cancels what is suspended, receives and sends. False if nothing had arrived.
  bool drain();
  /// Fills in `earliest`, `halted` and `front`, for what this worker holds.
  void describe_earliest(GvtReport& report) const;
  [[nodiscard]] std::optional<Halt> first_halt() const { return past_.halts.earliest(); }
  void roll_back_after(const PortableStamp& stamp) { rollback_.roll_back_after(stamp); }
  void commit_all(std::uint64_t round);

  // At a clean cut.

  void accept(Lp& lp, const Event& event) { schedulers_.push(lp, seat.executor.copy(event)); }
  void forget_paths() { seat.forget_paths(lps_); }
  void drop_checkpoints() { past_.saver.drop_bases(); }
  [[nodiscard]] Time next_time() const { return schedulers_.earliest().time; }
  [[nodiscard]] Time last_time() const { return fossils_.last_time(); }

 private:
  std::size_t receive_messages();
  [[nodiscard]] bool is_held_by_throttle() const;
  void give_up_lead();
  bool learn_gvt(std::uint64_t round);
  void report_to_gvt(std::uint64_t round);

  Team& team_;
  Gvt& gvt_;
  OutputExchange& exchange_;
  unsigned self_;
  std::size_t budget_;
  Table<Lp*> lps_;

  Inbox& inbox_;
  Outbox outbox_;
  Schedulers schedulers_;
  Past past_;
  Rollback rollback_;
  Execution execution_;
  FossilCollector fossils_;
  Throttle throttle_;

  Stamp known_gvt_ = earliest_stamp;
  Time front_ = 0;
  std::uint64_t reported_round_ = 0;
};

}  // namespace tidewarp::detail
