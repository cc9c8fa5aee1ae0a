#pragma once

#include "run/backlog.hpp"
#include "team/outbox.hpp"
#include "team/output_buffer.hpp"
#include "windows/bet.hpp"
#include "windows/epoch.hpp"
#include "windows/frontier.hpp"

namespace tidewarp::detail {

/// Runs one worker's events with no record of them, and sees whether the bet holds.
///
/// Any order of execution is exact as long as each LP has its events in the order of their stamps.
/// So the bet is lost by a straggler, and by a stop or an exception, which other LPs may have
/// passed.
class BareExecution {
 public:
  BareExecution(Team& team, unsigned workers, const Bet& bet, Seat& seat, Outbox& outbox,
                Epoch& epoch, OutputBuffer& outputs)
      : team_(team),
        backlog_(team.backlog_among(workers)),
        bet_(bet),
        seat_(seat),
        outbox_(outbox),
        epoch_(epoch),
        outputs_(outputs) {}

  /// An LP that has not run since round `epoch_began` is not yet saved.
  void open(std::uint64_t round, std::uint64_t epoch_began, Time gvt) {
    backlog_.forget_before(gvt);
    round_ = round;
    epoch_began_ = epoch_began;
    tag_ = epoch_.tag();
  }

  /// Calls `take(event)` for each message that was sent. Timers go to the LP's pending set. True if
  /// they may have changed it.
  template <class Take>
  [[gnu::always_inline]] bool execute(Lp& lp, Pending entry, Take take) {
    const Event& event = *entry.event();
    if (lp.last_run < epoch_began_) epoch_.save(lp, event.target);
    lp.last_run = round_;
    lp.last_time = entry.time();
    Frame& frame = seat_.executor.frame();
    try {
      seat_.executor.execute(lp, event);
    } catch (...) {
      lose_at(entry.time());
    }
    ++lp.events;
    for (Event* sent : frame.sends) take(with_path(sent, event.stamp));
    frame.sends.clear();
    const bool unusual = frame.unusual;
    if (unusual) apply_unusual_effects(lp, event.stamp);
    epoch_.retire(entry);
    return unusual;
  }

  [[nodiscard]] Pending tagged(Event* event) const { return Pending::of(event, tag_); }
  [[nodiscard]] LpId running_lp() const { return seat_.executor.id(); }
  [[nodiscard]] Time now() const { return seat_.executor.now(); }
  [[nodiscard]] std::uint64_t round() const { return round_; }

  [[nodiscard]] bool stays_in(unsigned tier, const Event& sent) const {
    return outbox_.is_local(sent.target) && bet_.tier_of(sent.target) == tier;
  }
  /// For a message to another worker or tier. It is delivered before the next window.
  void send_away(Event* sent) {
    ++sent_away_;
    outbox_.forward(sent);
  }
  /// For a message to another group, from the event that has just run.
  void note_if_exposed(unsigned tier, const Event& sent) {
    const Time delay = sent.stamp.time - now();
    if (delay < shortest_.delay && bet_.tier_of(sent.target) <= tier) [[unlikely]] {
      shortest_ = {running_lp(), sent.target, delay};
    }
  }

  /// For a message from outside the LP's group, which has run nothing from `bound` on. A tie with
  /// the LP's last event counts as a straggler, since that event's stamp is gone.
  void check_arrival(const Lp& lp, const Stamp& stamp, const Frontier& bound) {
    if (stamp.time <= lp.last_time && bound.is_after(stamp)) [[unlikely]] {
      lose_at(stamp.time);
    }
  }

  void lose_at(Time time) { lost_at_ = std::min(lost_at_, time); }
  [[nodiscard]] bool lost() const { return lost_at_ < never; }
  [[nodiscard]] Time lost_at() const { return lost_at_; }
  /// Of the exposed messages.
  [[nodiscard]] const Link& shortest() const { return shortest_; }
  [[nodiscard]] std::uint64_t sent_away() const { return sent_away_; }

 private:
  Event* with_path(Event* sent, const Stamp& parent) {
    if (sent->stamp.time == parent.time) {
      if (!backlog_.add(parent.time)) [[unlikely]] {
        team_.note_crowding(seat_, parent.time);
        lose_at(parent.time);
      }
      sent->stamp.prefix = seat_.paths.inherit(parent, sent->stamp.key);
    }
    return sent;
  }

  [[gnu::noinline]] void apply_unusual_effects(Lp& lp, const Stamp& stamp) {
    Frame& frame = seat_.executor.frame();
    for (Event* timer : frame.timers) lp.pending.push(tagged(with_path(timer, stamp)));
    for (const Stamp& timer : frame.cancels) {
      if (const std::optional<Pending> entry = lp.take_timer(timer)) epoch_.retire(*entry);
    }
    if (!frame.outputs.empty()) outputs_.add(frame, stamp, 0);
    if (frame.boxes_left <= 0) {
      frame.boxes_left = team_.guard.poll_between_boxes();
      if (team_.guard.is_overrun()) lose_at(stamp.time);
    }
    if (frame.stopped) lose_at(stamp.time);
    frame.timers.clear();
    frame.cancels.clear();
    frame.stopped = frame.unusual = false;
  }

  Team& team_;
  BacklogShare backlog_;
  const Bet& bet_;
  Seat& seat_;
  Outbox& outbox_;
  Epoch& epoch_;
  OutputBuffer& outputs_;
  unsigned tag_ = 0;
  std::uint64_t round_ = 0;
  std::uint64_t epoch_began_ = 0;
  std::uint64_t sent_away_ = 0;
  Time lost_at_ = never;
  Link shortest_{no_lp, no_lp, never};
};

}  // namespace tidewarp::detail
