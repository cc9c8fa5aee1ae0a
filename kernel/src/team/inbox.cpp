#include "team/inbox.hpp"

#include <algorithm>

#include "support/prefetch.hpp"

namespace tidewarp::detail {

Inbox::Inbox(Depot& depot, Seat& seat, unsigned workers)
    : announced_{Table<std::atomic<std::uint32_t>>(workers),
                 Table<std::atomic<std::uint32_t>>(workers)},
      first_batches_(workers),
      seat_(seat),
      stock_(depot, workers, seat.mail, seat.batch_memory),
      seen_{Table<std::uint32_t>(workers), Table<std::uint32_t>(workers)},
      streams_(workers) {
  with_news_.reserve(workers);
}

std::span<Event* const> Inbox::take(std::uint64_t lane, Unpacked& own) {
  if (with_news_.empty()) find_news(lane % 2);
  std::size_t count = 0;
  while (!with_news_.empty() && count < own.size()) {
    Stream& stream = streams_[with_news_.back()];
    own[count++] = unpack(stream);
    if (stream.lines == stream.announced) with_news_.pop_back();
  }
  return {own.data(), count};
}

void Inbox::find_news(std::uint64_t lane) {
  const std::atomic<std::uint32_t>* const announced = announced_[lane].data();
  std::uint32_t* const seen = seen_[lane].data();
  const auto senders = static_cast<unsigned>(streams_.size());
  for (unsigned from = 0; from < senders; ++from) {
    // Pairs with the store in `Notice::announce`.
    const std::uint32_t lines = announced[from].load(std::memory_order_acquire);
    if (lines == seen[from]) [[likely]] {
      continue;
    }
    seen[from] = lines;
    Stream& stream = streams_[from];
    if (static_cast<std::int32_t>(lines - stream.lines) <= 0) continue;  // The other lane is ahead.
    if (stream.next == nullptr) stream.enter(first_batches_[from], stock_.lines());
    stream.announced = lines;
    with_news_.push_back(from);
    load_ahead(stream);
  }
}

/// Takes the lines from the sender's core all at once, and for good: this worker will send in them.
void Inbox::load_ahead(const Stream& stream) const {
  const std::ptrdiff_t waiting = stream.announced - stream.lines;
  const std::ptrdiff_t left = stream.end - stream.next;
  if (waiting >= left) prefetch_to_write(stream.end);
  for (std::ptrdiff_t line = 0; line < std::min(waiting, left); ++line) {
    prefetch_to_write(stream.next, line);
  }
}

inline void Inbox::step(Stream& stream) {
  ++stream.lines;
  if (++stream.next != stream.end) [[likely]] {
    return;
  }
  Event* const spent = stream.end - stock_.lines();
  stream.enter(stream.linked(), stock_.lines());
  load_ahead(stream);
  stock_.give(spent);
}

inline Event* Inbox::unpack(Stream& stream) {
  Event* const event = seat_.executor.copy(*stream.next);
  step(stream);
  // The pointer is the sender's: here it only says that there is a prefix.
  if (event->stamp.prefix == nullptr) return event;
  keys_.clear();
  do {
    keys_.resize(keys_.size() + keys_in_line);
    std::memcpy(&keys_[keys_.size() - keys_in_line], stream.next, sizeof(Event));
    step(stream);
  } while (keys_.size() <= keys_.front().low);
  event->stamp.prefix = seat_.paths.build(std::span(keys_).subspan(1, keys_.front().low));
  return event;
}

void Inbox::destroy_messages() {
  Unpacked own;
  for (const std::uint64_t lane : {0U, 1U}) {
    for (auto events = take(lane, own); !events.empty(); events = take(lane, own)) {
      for (Event* event : events) {
        if (event->handler != nullptr) seat_.destroy(event);
      }
    }
  }
}

}  // namespace tidewarp::detail
