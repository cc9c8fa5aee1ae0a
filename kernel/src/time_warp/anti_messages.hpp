#pragma once

#include <algorithm>
#include <optional>

#include "team/outbox.hpp"
#include "team/team.hpp"

namespace tidewarp::detail {

/// Names the message to take back. It holds one use of the stamp's path.
struct AntiMessage {
  Stamp stamp;
  LpId target;
};

/// Sends one worker's anti-messages. Those for its own LPs wait on a list, so that a cascade of
/// rollbacks is a loop.
class AntiMessages {
 public:
  AntiMessages(const Team& team, Seat& seat, Outbox& outbox)
      : team_(team), seat_(seat), outbox_(outbox) {}

  void send(const AntiMessage& anti) {
    ++seat_.statistics.anti_messages;
    ++team_.rollbacks_of(anti.stamp.key.sender()).anti_messages;
    if (outbox_.is_local(anti.target)) {
      receive(anti);
      return;
    }
    outbox_.send({anti.stamp, nullptr, {}, anti.target});
    seat_.paths.release(anti.stamp.prefix);
  }

  /// Holds one back until the rollback that is under way has found them all.
  void hold(const AntiMessage& anti) { held_.push_back(anti); }

  /// A receiver gets the earliest first, so that it rolls back once and not once for each.
  void send_held() {
    if (held_.size() > 1) {
      std::ranges::sort(
          held_, [](const AntiMessage& a, const AntiMessage& b) { return a.stamp < b.stamp; });
    }
    const auto waiting = std::ssize(received_);
    for (const AntiMessage& anti : held_) send(anti);
    held_.clear();
    std::reverse(received_.begin() + waiting, received_.end());  // They are taken from the back.
  }

  void receive(const AntiMessage& anti) { received_.push_back(anti); }

  /// The next one for this worker's LPs.
  std::optional<AntiMessage> take() {
    if (received_.empty()) return std::nullopt;
    const AntiMessage anti = received_.back();
    received_.pop_back();
    return anti;
  }

 private:
  const Team& team_;
  Seat& seat_;
  Outbox& outbox_;
  Table<AntiMessage> held_;
  Table<AntiMessage> received_;
};

}  // namespace tidewarp::detail
