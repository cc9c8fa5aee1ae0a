#include "time_warp/state_saver.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "support/clock.hpp"
#include "time_warp/divergence.hpp"

namespace tidewarp::detail {

StateSaver::StateSaver(const Setting& setting, const Table<Lp*>& lps, Executor& executor,
                       std::size_t budget)
    : lps_(setting.lps),
      executor_(executor),
      coaster_(setting.lps, setting.options, setting.supervisor.observed()),
      fixed_interval_(setting.options.checkpoint_interval),
      emulated_(setting.options.engine == Engine::emulated),
      // An emulated schedule must not depend on anything that was measured.
      counted_(!emulated_ || fixed_interval_ != 0),
      budget_(budget) {
  static_assert(sizeof(Slot) <= SmallState::unit);
  for (Lp* lp : lps) {
    lp->copied_bytes =
        fixed_interval_ <= 1 || lp->type->never_undone ? SmallState::bytes_of(*lp->type) : 0;
    if (lp->copied_bytes != 0) {
      saved_bytes_ = std::max<std::size_t>(saved_bytes_, lp->copied_bytes);
    } else {
      lp->saved = &checkpoints_.emplace_back();
      checkpoints_.back().events_before = lp->events;
      checkpoints_.back().interval = std::max(fixed_interval_, 1U);
    }
  }
  // The events of a few LPs stay in the cache.
  keeping_ns_ = std::clamp(static_cast<double>(checkpoints_.size()) / 64, 1.5, 6.0);
}

void StateSaver::save_periodically(Lp& lp, Record& record) {
  Checkpoints& own = checkpoints_of(lp);
  Slot& saved = slot(record);
  saved = {nullptr, own.left, 0, own.left == 1};
  if (own.left == 0) take_checkpoint(lp, saved);
  --own.left;
  ++saves_;
}

void StateSaver::take_checkpoint(Lp& lp, Slot& saved) {
  Checkpoints& own = checkpoints_of(lp);
  // Reading the clock costs as much as a cheap copy, so those are timed only now and then.
  const bool timed = own.taken++ % 16 == 0 || own.copy_ns > 300;
  saved.checkpoint = timed ? take_timed_checkpoint(lp)
                           : StateCopier(*lp.type).copy(lp.state(), CopyPurpose::checkpoint);
  saved.bytes = bytes_of_copy(*lp.type, emulated_ ? 0 : own.copy_ns) & 0x7fffffffU;
  checkpoint_bytes_ += saved.bytes;
  own.left = own.interval;
  saved.ends_interval = own.left == 1;
}

/// With a copy costing C, an event E and a share p of events followed by a rollback, an interval k
/// costs C / k + p E k / 2 an event, which is least at the root of 2 C / (p E). The events to
/// replay must be kept too, so the interval stops growing once the copies are cheap beside that.
void* StateSaver::take_timed_checkpoint(Lp& lp) {
  Checkpoints& own = checkpoints_of(lp);
  const double begun = real_seconds();
  void* checkpoint = StateCopier(*lp.type).copy(lp.state(), CopyPurpose::checkpoint);
  const auto took = static_cast<float>((real_seconds() - begun) * 1e9);
  // The lesser of two timings, since a thread may be preempted in one.
  own.copy_ns = std::min(took, std::exchange(own.last_copy_ns, took));
  if (fixed_interval_ != 0) return checkpoint;

  // An LP that has shown little of itself is taken to roll back as often as its worker's others.
  const std::uint64_t events = lp.events - std::min(lp.events, own.events_before);
  const double usual_gap =
      (static_cast<double>(saves_) + 64) / (static_cast<double>(restores_) + 1);
  const double rollback_share = (own.rollbacks + 1.0) / (static_cast<double>(events) + usual_gap);
  // Only the copying is timed. Destroying the copy, and the cache that it takes, cost more.
  constexpr double full_cost = 5;
  const double best =
      std::min({std::sqrt(2 * full_cost * own.copy_ns / (rollback_share * event_ns_)),
                own.copy_ns / keeping_ns_, 4.0 * own.interval + 28, 1e6});
  own.interval = std::max(1U, static_cast<std::uint32_t>(best));
  if (own.rollbacks > 32) {
    own.rollbacks /= 2;
    own.events_before += events / 2;
  }
  return checkpoint;
}

std::size_t StateSaver::restore(Record& record, const History& history) {
  Lp& lp = *record.lp;
  if (lp.copied_bytes != 0) {
    SmallState::copy(lp.state(), record.saved(), lp.copied_bytes);
    lp.core = record.core;
    return 0;
  }

  Checkpoints& own = checkpoints_of(lp);
  ++own.rollbacks;
  ++restores_;
  own.left = slot(record).left_before;
  to_coast_.clear();
  Record* from = &record;
  while (from != nullptr && slot(*from).checkpoint == nullptr) {
    from = history.find(from->previous);
    if (from != nullptr) to_coast_.push_back(from->event);
  }
  if (from == nullptr) to_coast_.insert(to_coast_.end(), own.replay.rbegin(), own.replay.rend());
  StateCopier(*lp.type).restore(lp.state(), from != nullptr ? slot(*from).checkpoint : own.base);
  lp.core = from != nullptr ? from->core : own.base_core;
  const HandlerWatch::Scope watched = coaster_.watched(true);
  std::for_each(to_coast_.rbegin(), to_coast_.rend(),
                [&](const Event* event) { coast_forward(lp, *event); });
  if (lp.core.sent != record.core.sent || lp.core.random != record.core.random) {
    refuse_divergence(lps_, to_coast_.front()->target);
  }
  return to_coast_.size();
}

void StateSaver::coast_forward(Lp& lp, const Event& event) {
  try {
    coaster_.execute(lp, event);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {
    // It did not throw the first time, or nothing after it would have run.
    coaster_.discard_effects();
    refuse_divergence(lps_, event.target);
  }
  coaster_.discard_effects();
}

void StateSaver::discard(Record& record) {
  if (record.lp->copied_bytes != 0) return;
  Slot& saved = slot(record);
  StateCopier (*record.lp->type)(std::exchange(saved.checkpoint, nullptr));
  checkpoint_bytes_ -= saved.bytes;
  saved.bytes = 0;
}

void StateSaver::commit(Record& record, const History& history) {
  Lp& lp = *record.lp;
  Checkpoints& own = checkpoints_of(lp);
  Slot& saved = slot(record);
  if (saved.checkpoint != nullptr || saved.ends_interval) drop_base(lp);
  if (saved.ends_interval) {
    discard(record);
    executor_.destroy(record.event);
    return;
  }
  if (saved.checkpoint != nullptr) {
    own.base = saved.checkpoint;
    own.base_core = record.core;
    checkpoint_bytes_ -= saved.bytes;
    if (!std::exchange(own.listed, true)) with_base_.push_back(&lp);
  }
  own.replay.push_back(record.event);
  replay_bytes_ += sizeof(Event);
  if (replay_bytes_ > budget_ / 2) {
    own.left = 0;
    if (history.find(lp.last_run) == &record) drop_base(lp);
  }
}

void StateSaver::drop_base(Lp& lp) {
  Checkpoints& own = checkpoints_of(lp);
  if (own.base == nullptr) return;
  StateCopier (*lp.type)(std::exchange(own.base, nullptr));
  for (Event* event : own.replay) executor_.destroy(event);
  replay_bytes_ -= own.replay.size() * sizeof(Event);
  own.replay.clear();
}

void StateSaver::drop_bases() {
  for (Lp* lp : with_base_) {
    drop_base(*lp);
    checkpoints_of(*lp).left = 0;
    checkpoints_of(*lp).listed = false;
  }
  with_base_.clear();
}

}  // namespace tidewarp::detail
