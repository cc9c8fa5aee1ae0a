#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "stamp/path.hpp"
#include "time_warp/platform.hpp"

namespace tidewarp::detail {

/// Gathers one worker's messages for the others, and accounts for them until its next GVT report.
class Outbox {
 public:
  Outbox(Platform& platform, Paths& paths, unsigned self, unsigned workers)
      : platform_(platform), paths_(paths), self_(self), open_(workers), traffic_(workers) {}
  Outbox(const Outbox&) = delete;
  Outbox& operator=(const Outbox&) = delete;
  ~Outbox() {
    for (const auto& batch : open_) {
      if (batch) batch->destroy_messages();
    }
  }

  /// Takes over the event's message, but not its use of its path.
  void send(unsigned to, const Event& event) {
    if (!open_[to] || open_[to]->size == Batch::capacity) open(to);
    Batch& batch = *open_[to];
    batch.events[batch.size] = event;
    if (event.stamp.prefix != nullptr) {
      batch.prefix_lengths[batch.size] = event.stamp.prefix->length;
      append_keys(event.stamp.prefix, batch.prefixes);
    }
    ++batch.size;
    if (event.stamp < earliest_sent_) paths_.assign(earliest_sent_, event.stamp);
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
    paths_.assign(earliest_sent_, latest_stamp);
  }

  /// Keeps a batch that was received, to send in.
  void reuse(std::unique_ptr<Batch> batch) {
    if (spare_.size() >= 8 + open_.size() / 2) return;
    batch->size = 0;
    batch->prefixes.clear();
    spare_.push_back(std::move(batch));
  }

  /// Messages sent to each worker.
  [[nodiscard]] const std::vector<std::uint64_t>& traffic() const { return traffic_; }

 private:
  [[gnu::noinline]] void open(unsigned to) {
    if (open_[to]) {
      dispatch(to);
    } else {
      addressed_.push_back(to);
    }
    if (spare_.empty()) spare_.push_back(std::make_unique_for_overwrite<Batch>());
    open_[to] = std::move(spare_.back());
    spare_.pop_back();
  }

  void dispatch(unsigned to) {
    traffic_[to] += open_[to]->size;
    platform_.send(self_, to, std::move(open_[to]), round_);
  }

  Platform& platform_;
  Paths& paths_;
  unsigned self_;
  std::uint64_t round_ = 0;
  Stamp earliest_sent_ = latest_stamp;
  std::vector<std::unique_ptr<Batch>> open_;
  std::vector<unsigned> addressed_;
  std::vector<std::unique_ptr<Batch>> spare_;
  std::vector<std::uint64_t> traffic_;
};

}  // namespace tidewarp::detail
