#pragma once

#include <memory>
#include <utility>

#include "stamp/path.hpp"
#include "team/platform.hpp"
#include "team/roster.hpp"

namespace tidewarp::detail {

/// Gathers one worker's messages for the others, and accounts for them until its next report.
class Outbox {
 public:
  Outbox(Platform& platform, Seat& seat, const Roster& roster, unsigned self)
      : owners_(roster.owners.data()),
        self_(self),
        platform_(platform),
        seat_(seat),
        roster_(roster),
        capacity_(Batch::capacity_among(roster.size())),
        open_(roster.size()) {
    seat.traffic.resize(std::max<std::size_t>(seat.traffic.size(), roster.places.back() + 1));
  }
  Outbox(const Outbox&) = delete;
  Outbox& operator=(const Outbox&) = delete;
  ~Outbox() {
    for (const auto& batch : open_) {
      if (batch) batch->destroy_messages();
    }
  }

  [[nodiscard]] bool is_local(LpId lp) const { return owners_[index(lp)] == self_; }

  /// Sends one of the worker's own events, and gives up its memory.
  void forward(Event* event) {
    send(*event);
    seat_.paths.release(event->stamp.prefix);
    seat_.executor.recycle(event);
  }

  /// Takes over the event's message, but not its use of its path.
  void send(const Event& event) {
    const unsigned to = owners_[index(event.target)];
    if (!open_[to] || open_[to]->size == capacity_) open(to);
    Batch& batch = *open_[to];
    // A line that another core has last had would hold up every store after this one.
    prefetch_to_write(&batch.events[std::min(batch.size + lines_ahead, capacity_ - 1)]);
    batch.events[batch.size] = event;
    if (event.stamp.prefix != nullptr) {
      batch.prefixes.reserve(2 * capacity_);
      batch.prefixes.push_back({0, event.stamp.prefix->length});
      append_keys(event.stamp.prefix, batch.prefixes);
      prefetch_to_write(&batch.prefixes.back(), 2);
    }
    ++batch.size;
    if (event.stamp < earliest_sent_) seat_.paths.assign(earliest_sent_, event.stamp);
  }

  /// Costs nothing for workers that were sent nothing. False if none was sent anything.
  bool flush() {
    if (addressed_.empty()) return false;
    for (const unsigned to : addressed_) dispatch(to);
    addressed_.clear();
    return true;
  }

  /// Of all sent since the last `begin_accounting`.
  [[nodiscard]] const Stamp& earliest_sent() const { return earliest_sent_; }
  void begin_accounting(std::uint64_t round) {
    round_ = round;
    seat_.paths.assign(earliest_sent_, latest_stamp);
  }

  /// Keeps a batch that was received, to send in.
  void reuse(std::unique_ptr<Batch> batch) {
    if (spare_.size() >= 8 + open_.size() / 2) return;
    batch->size = 0;
    batch->prefixes.clear();
    spare_.push_back(std::move(batch));
  }

 private:
  static constexpr std::size_t lines_ahead = 4;

  [[gnu::noinline]] void open(unsigned to) {
    if (open_[to]) {
      dispatch(to);
    } else {
      addressed_.push_back(to);
    }
    if (spare_.empty()) spare_.push_back(std::make_unique<Batch>(capacity_));
    open_[to] = std::move(spare_.back());
    spare_.pop_back();
    for (std::size_t i = 0; i < lines_ahead; ++i) prefetch_to_write(&open_[to]->events[i]);
  }

  void dispatch(unsigned to) {
    const std::size_t remote = to == self_ ? 0 : open_[to]->size;
    seat_.traffic[roster_.places[to]] += remote;
    seat_.messages_sent += remote;
    open_[to]->round = round_;
    platform_.send(self_, to, std::move(open_[to]));
  }

  const WorkerId* owners_;
  unsigned self_;
  Platform& platform_;
  Seat& seat_;
  const Roster& roster_;
  std::size_t capacity_;
  std::uint64_t round_ = 0;
  Stamp earliest_sent_ = latest_stamp;
  Table<std::unique_ptr<Batch>> open_;
  Table<unsigned> addressed_;
  Table<std::unique_ptr<Batch>> spare_;
};

}  // namespace tidewarp::detail
