#include "team/outbox.hpp"

#include <algorithm>
#include <utility>

namespace tidewarp::detail {

Outbox::Outbox(Platform& platform, Seat& seat, const Roster& roster, const Post& post,
               unsigned self)
    : owners_(roster.owners.data()),
      self_(self),
      platform_(platform),
      seat_(seat),
      roster_(roster),
      post_(post),
      stock_(post[self].stock()),
      streams_(roster.size()) {
  addressed_.reserve(roster.size());
  seat.traffic.resize(std::max<std::size_t>(seat.traffic.size(), roster.places.back() + 1));
}

// Messages are left only if a run failed outside a handler. The post destroys them.
Outbox::~Outbox() {
  for (const unsigned to : addressed_) notice_for(to).announce();
}

[[gnu::noinline]] void Outbox::address(unsigned to) {
  Stream& stream = streams_[to];
  if (stream.next == nullptr) {
    enter(stream, stock_.take_new());
    stream.inbox = &post_[to];
    stream.inbox->begin_stream(self_, stream.next);
  }
  // The receiver's core has read ahead of the last messages.
  for (std::ptrdiff_t line = 0; line < lines_ahead; ++line) prefetch_to_write(stream.next, line);
  addressed_.push_back(to);
  stream.is_addressed = true;
}

void Outbox::enter(Stream& stream, Event* batch) const {
  stream.enter(batch, stock_.lines());
  for (std::ptrdiff_t line = 0; line < lines_ahead; ++line) prefetch_to_write(batch, line);
}

bool Outbox::go_on_if_full(Stream& stream) {
  if (stream.next != stream.end) return false;
  Event* const batch = stock_.take();
  stream.link(batch);
  enter(stream, batch);
  return true;
}

/// For an event that has been written, and has a path or has filled its batch.
[[gnu::noinline]] void Outbox::finish_message(unsigned to, const PathNode* prefix) {
  Stream& stream = streams_[to];
  bool filled = go_on_if_full(stream);
  std::uint32_t lines = 1;
  if (prefix != nullptr) {
    keys_.assign(1, {0, prefix->length});
    append_keys(prefix, keys_);
    for (std::size_t i = 0; i < keys_.size(); i += keys_in_line, ++lines) {
      prefetch_to_write(stream.next + std::min(lines_ahead, stream.end - stream.next));
      std::memcpy(static_cast<void*>(stream.next++), &keys_[i],
                  std::min(keys_in_line, keys_.size() - i) * sizeof(Key));
      filled |= go_on_if_full(stream);
    }
  }
  stream.lines += lines;
  ++stream.unannounced;
  // So that a long step does not pile up batches.
  if (filled && stream.unannounced >= 24) platform_.post(notice_for(to));
}

void Outbox::announce_all() {
  for (const unsigned to : addressed_) {
    prefetch_to_write(&streams_[to].inbox->lines_from(self_, lane_));
  }
  for (const unsigned to : addressed_) {
    if (streams_[to].unannounced != 0) platform_.post(notice_for(to));
    streams_[to].is_addressed = false;
  }
  addressed_.clear();
}

Notice Outbox::notice_for(unsigned to) {
  Stream& stream = streams_[to];
  const std::uint32_t messages = std::exchange(stream.unannounced, 0);
  if (to != self_) {
    seat_.traffic[roster_.places[to]] += messages;
    seat_.messages_sent += messages;
    ++seat_.mail.notices;
  }
  return {&stream.inbox->lines_from(self_, lane_), stream.lines, messages, self_, to, round_};
}

}  // namespace tidewarp::detail
