#pragma once

#include <array>
#include <atomic>
#include <span>

#include "team/batches.hpp"
#include "team/seat.hpp"

namespace tidewarp::detail {

/// Where the streams to one worker end. A sender says how far it has written with one store, and
/// the receiver answers nothing, so neither updates a shared word.
///
/// There are two lanes of such counts. A worker that must not yet see the next round's messages
/// reads one lane while they are announced in the other.
class alignas(128) Inbox {
 public:
  using Unpacked = std::array<Event*, 192>;

  Inbox(Depot& depot, Seat& seat, unsigned workers);

  // For senders.

  /// Before the first announcement.
  void begin_stream(unsigned from, Event* batch) { first_batches_[from] = batch; }
  [[nodiscard]] std::atomic<std::uint32_t>& lines_from(unsigned from, std::uint64_t lane) {
    return announced_[lane % 2][from];
  }

  // For the receiver.

  /// Makes its own events of some messages and anti-messages, each sender's in the order sent. None
  /// only if all that was announced in this lane has been taken.
  std::span<Event* const> take(std::uint64_t lane, Unpacked& own);
  /// For messages that will never be received.
  void destroy_messages();
  [[nodiscard]] BatchStock& stock() { return stock_; }

 private:
  struct Stream : StreamEnd {
    std::uint32_t announced = 0;
  };

  void find_news(std::uint64_t lane);
  void load_ahead(const Stream& stream) const;
  void step(Stream& stream);
  Event* unpack(Stream& stream);

  // By sender, sixteen to a line: a poll reads lines that stay in the cache until there is news.
  std::array<Table<std::atomic<std::uint32_t>>, 2> announced_;
  Table<Event*> first_batches_;

  alignas(128) Seat& seat_;
  BatchStock stock_;
  std::array<Table<std::uint32_t>, 2> seen_;
  Table<Stream> streams_;
  Table<unsigned> with_news_;
  std::vector<Key> keys_;
};

}  // namespace tidewarp::detail
