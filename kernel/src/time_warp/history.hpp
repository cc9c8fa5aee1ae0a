#pragma once

#include <cstdint>

#include "lp/lp.hpp"
#include "time_warp/ring.hpp"

namespace tidewarp::detail {

/// One executed event, and what it takes to undo it. The saved state follows it in memory.
struct Record {
  Event* event;  // Null once rolled back.
  Lp* lp;
  std::uint64_t previous;  // The LP's record before this one.
  Core core;               // As it was before the event.
  std::uint32_t first_effect;
  std::uint32_t effects : 30;
  std::uint32_t
      periodic : 1;          // What it saved is a checkpoint, or nothing, and not the state itself.
  std::uint32_t untidy : 1;  // Its effects own something, or it halted or emitted.

  [[nodiscard]] void* saved() { return this + 1; }
};

/// Something that an event did to a pending set.
struct Effect {
  enum class Kind : std::uint8_t {
    sent,      // `stamp` names the message, for its anti-message.
    kept,      // `event` is a copy of the message, for lazy cancellation.
    cancelled  // `event` is a timer's, and goes back on a rollback.
  };

  union {
    Stamp stamp;
    Event* event;
  };
  LpId target;
  std::uint16_t boxed_lines;  // The size of a message on the heap, in units of 64 bytes.
  Kind kind;
};

/// A worker's uncommitted events in the order it executed them, chained by LP. Fossil collection
/// only moves the front of the two rings, and visits no LP.
class History {
 public:
  explicit History(std::size_t saved_bytes) : records_(sizeof(Record) + saved_bytes) {}

  /// Rolled-back records count too, until they are at either end.
  [[nodiscard]] std::size_t size() const { return records_.size(); }
  [[nodiscard]] bool empty() const { return records_.empty(); }
  [[nodiscard]] std::uint64_t begin() const { return records_.begin(); }
  [[nodiscard]] std::uint64_t end() const { return records_.end(); }
  Record& operator[](std::uint64_t position) const { return records_[position]; }

  /// Null if the record at this position of an LP's chain has been committed.
  [[nodiscard]] Record* find(std::uint64_t position) const {
    return position >= records_.begin() ? &records_[position] : nullptr;
  }

  /// Whether the LP has an uncommitted event at or after `stamp`.
  [[nodiscard]] bool has_run_from(const Lp& lp, const Stamp& stamp) const {
    const Record* last = find(lp.last_run);
    return last != nullptr && !(last->event->stamp < stamp);
  }

  /// With the events that it keeps, and those that it sent.
  [[nodiscard]] std::size_t bytes() const {
    return records_.size() * (records_.stride() + sizeof(Event)) +
           effects_.size() * (sizeof(Effect) + sizeof(Event)) + boxed_bytes_;
  }

  Record& open(Lp& lp, Event* event) {
    const std::uint64_t position = records_.end();
    Record& record = records_.push();
    record.event = event;
    record.lp = &lp;
    record.previous = lp.last_run;
    record.core = lp.core;
    record.first_effect = static_cast<std::uint32_t>(effects_.end());
    close(record, false);
    lp.last_run = position;
    lp.last_time = event->stamp.time;
    return record;
  }

  Effect& add_effect() { return effects_.push(); }
  /// For an effect that sent a message of this size on the heap.
  void count_message(Effect& effect, std::uint16_t lines) {
    effect.boxed_lines = lines;
    boxed_bytes_ += std::size_t{lines} * 64;
  }

  void close(Record& record, bool untidy) const {
    record.effects =
        (static_cast<std::uint32_t>(effects_.end()) - record.first_effect) & 0x3fffffffU;
    record.periodic = record.lp->copied_bytes == 0;
    record.untidy = untidy;
  }

  [[nodiscard]] const Effect& effect_of(const Record& record, std::uint32_t i) const {
    return effects_[record.first_effect + i];
  }
  /// Once for each effect of a record that is undone, or that is untidy and committed.
  const Effect& take_effect(const Record& record, std::uint32_t i) {
    const Effect& effect = effect_of(record, i);
    boxed_bytes_ -= std::size_t{effect.boxed_lines} * 64;
    return effect;
  }

  void drop_oldest() { drop_before(begin() + 1); }

  void drop_before(std::uint64_t position) {
    const std::uint32_t kept = position < end() ? records_[position].first_effect
                                                : static_cast<std::uint32_t>(effects_.end());
    effects_.drop_front(kept - static_cast<std::uint32_t>(effects_.begin()));
    records_.drop_front(position - begin());
  }

  void drop_rolled_back_newest() {
    while (!empty() && records_[end() - 1].event == nullptr) {
      effects_.drop_back(records_[end() - 1].effects);
      records_.drop_back(1);
    }
  }

 private:
  Ring<Record> records_;
  Ring<Effect> effects_;
  std::size_t boxed_bytes_ = 0;
};

}  // namespace tidewarp::detail
