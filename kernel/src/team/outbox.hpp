#pragma once

#include <vector>

#include "stamp/path.hpp"
#include "support/prefetch.hpp"
#include "team/platform.hpp"
#include "team/post.hpp"
#include "team/roster.hpp"

namespace tidewarp::detail {

/// Writes one worker's messages to the others, and accounts for them until its next report. A batch
/// stays open from flush to flush, so it fills however few messages a step has for one worker.
class Outbox {
 public:
  /// The worker's inbox must be open.
  Outbox(Platform& platform, Seat& seat, const Roster& roster, const Post& post, unsigned self);
  Outbox(const Outbox&) = delete;
  Outbox& operator=(const Outbox&) = delete;
  ~Outbox();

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
    Stream& stream = streams_[to];
    if (!stream.is_addressed) address(to);
    // A line that another core has last had would hold up every store after this one.
    prefetch_to_write(stream.next + std::min(lines_ahead, stream.end - stream.next));
    *stream.next++ = event;
    if (event.stamp.prefix != nullptr || stream.next == stream.end) {
      finish_message(to, event.stamp.prefix);
    } else {
      ++stream.lines;
      ++stream.unannounced;
    }
    if (event.stamp < earliest_sent_) seat_.paths.assign(earliest_sent_, event.stamp);
  }

  /// Costs nothing for workers that were sent nothing. False if none was sent anything.
  bool flush() {
    if (addressed_.empty()) return false;
    announce_all();
    return true;
  }

  /// Of all sent since the last `begin_accounting`.
  [[nodiscard]] const Stamp& earliest_sent() const { return earliest_sent_; }
  /// From here messages belong to the report for `round`, and are announced in `lane`.
  void begin_accounting(std::uint64_t round, std::uint64_t lane = 0) {
    round_ = round;
    lane_ = lane;
    seat_.paths.assign(earliest_sent_, latest_stamp);
  }

 private:
  struct Stream : StreamEnd {
    std::uint32_t unannounced = 0;  // Messages.
    bool is_addressed = false;
    Inbox* inbox = nullptr;
  };
  static constexpr std::ptrdiff_t lines_ahead = 4;

  void address(unsigned to);
  void finish_message(unsigned to, const PathNode* prefix);
  bool go_on_if_full(Stream& stream);
  void enter(Stream& stream, Event* batch) const;
  void announce_all();
  Notice notice_for(unsigned to);

  const WorkerId* owners_;
  unsigned self_;
  Platform& platform_;
  Seat& seat_;
  const Roster& roster_;
  const Post& post_;
  BatchStock& stock_;
  std::uint64_t round_ = 0;
  std::uint64_t lane_ = 0;
  Stamp earliest_sent_ = latest_stamp;
  Table<Stream> streams_;
  Table<unsigned> addressed_;
  std::vector<Key> keys_;
};

}  // namespace tidewarp::detail
