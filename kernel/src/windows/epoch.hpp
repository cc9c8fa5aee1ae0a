#pragma once

#include <cstdint>
#include <vector>

#include "lp/state_copy.hpp"
#include "support/log.hpp"
#include "team/team.hpp"

namespace tidewarp::detail {

/// One worker's part of the way back to the clean cut at which an epoch began.
///
/// An LP is copied before its first event of the epoch. Events that are sent in the epoch carry its
/// tag in the pending sets; any other was pending at the cut, and is kept when it has run or been
/// cancelled. So going back is: restore the copies, drop what is tagged, and return what was kept.
class alignas(128) Epoch {
 public:
  Epoch(const Team& team, Seat& seat);
  Epoch(const Epoch&) = delete;
  Epoch& operator=(const Epoch&) = delete;
  ~Epoch();

  /// Tags come round again: every pending event must lose its own as an epoch with tag 1 begins.
  static unsigned tag_of(std::uint64_t number) {
    return static_cast<unsigned>((number - 1) % Pending::most_tag) + 1;
  }

  [[nodiscard]] std::uint64_t number() const { return number_; }
  [[nodiscard]] unsigned tag() const { return tag_; }
  /// Gives up the way back, and begins epoch `number`.
  void begin(std::uint64_t number);

  void save(Lp& lp, LpId id) {
    Saved& saved = saved_.push();
    saved = {lp.core, lp.events, id};
    if (lp.copied_bytes != 0) {
      SmallState::copy(&saved + 1, lp.state(), lp.copied_bytes);
    } else {
      save_on_heap(lp);
    }
  }

  /// For an event that has run, or been cancelled.
  void retire(Pending entry) {
    Event* const event = entry.event();
    seat_.paths.release(event->stamp.prefix);
    if (entry.tag() == tag_) {
      destroy_message(*event);
    } else {
      // A copy, since the event's own memory is in the cache and is best used again at once.
      kept_.push() = *event;
      boxed_bytes_ += std::size_t{boxed_lines(*event)} * 64;
    }
    seat_.executor.recycle(event);
  }

  /// Restores the LPs that it saved and the events that it kept, and counts the work as rolled
  /// back. `began` is the time of the cut. The tagged events are the caller's to drop.
  void go_back(Time began);

  /// What a new epoch would free.
  [[nodiscard]] std::size_t log_bytes() const {
    return saved_.bytes() + kept_.bytes() + boxed_bytes_;
  }
  [[nodiscard]] std::size_t bytes() const { return log_bytes() + copy_bytes_; }
  [[nodiscard]] std::size_t saved_lps() const { return saved_.size(); }
  /// Spent on copies on the heap, in this epoch and in all.
  [[nodiscard]] double copy_seconds() const { return all_copy_seconds_ - copy_seconds_before_; }
  [[nodiscard]] double all_copy_seconds() const { return all_copy_seconds_; }

  std::uint64_t executed = 0;
  /// Those of them that ran in windows whose results the host may have heard of.
  std::uint64_t confirmed = 0;
  /// The records of this epoch's events that were handed in.
  std::uint64_t records = 0;

 private:
  /// A small state follows it in memory.
  struct alignas(SmallState::unit) Saved {
    Core core;
    std::uint64_t events;
    LpId id;
  };

  void save_on_heap(Lp& lp);

  const Team& team_;
  Seat& seat_;
  unsigned tag_ = 0;
  std::uint64_t number_ = 0;
  Log<Saved> saved_;
  Log<Event> kept_;  // Their paths are gone: at a clean cut none is needed.
  std::size_t boxed_bytes_ = 0;
  // A copy on the heap serves epoch after epoch, on any worker. These are the ones made here.
  Table<StateCopy> copies_;
  std::size_t copy_bytes_ = 0;
  double all_copy_seconds_ = 0;
  double copy_seconds_before_ = 0;
};

inline void clear_tags(const Table<Lp*>& lps) {
  for (const Lp* lp : lps) lp->pending.for_each([](const Pending& entry) { entry.clear_tag(); });
}

}  // namespace tidewarp::detail
