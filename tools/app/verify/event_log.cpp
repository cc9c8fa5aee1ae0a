#include "tools/app/verify/event_log.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <bit>
#include <cstdlib>
#include <filesystem>

namespace tidewarp::program {
namespace {

constexpr std::size_t most_bytes = std::size_t{1} << 30U;

std::uint64_t hash_of(const EventBlock& block) {
  std::uint64_t hash = block.size();
  for (const LoggedEvent& event : block) {
    for (const std::uint64_t word :
         {std::bit_cast<std::uint64_t>(event.time),
          index(event.sender) << 32U | index(event.target), event.message->hash_code()}) {
      hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
      hash ^= hash >> 29U;
    }
  }
  return hash;
}

/// Not open if there is no room for one.
Descriptor nameless_file() {
  std::error_code error;
  std::string path = std::filesystem::temp_directory_path(error) / "tidewarp-XXXXXX";
  Descriptor file(error ? -1 : mkostemp(path.data(), O_CLOEXEC));
  if (file.is_open()) unlink(path.c_str());
  return file;
}

}  // namespace

EventLog::EventLog() : file_(nameless_file()) {}

void EventLog::add(const EventBlock& block) {
  Entry& entry = entries_.emplace_back(Entry{hash_of(block), block.size(), std::nullopt});
  const std::size_t bytes = block.size() * sizeof(LoggedEvent);
  if (!file_.is_open() || written_ + bytes > most_bytes) return;
  if (write(file_.number(), block.data(), bytes) == static_cast<ssize_t>(bytes)) {
    entry.offset = std::exchange(written_, written_ + bytes);
  } else {
    // The disk is full, and the run's own output has the better claim to it.
    file_.close();
  }
}

bool EventLog::matches(std::size_t position, const EventBlock& block) const {
  return position < entries_.size() && entries_[position].hash == hash_of(block);
}

std::optional<EventBlock> EventLog::read(std::size_t position) const {
  if (position >= entries_.size()) return EventBlock();
  const Entry& entry = entries_[position];
  if (!entry.offset) return std::nullopt;
  EventBlock block(entry.events);
  const std::size_t bytes = block.size() * sizeof(LoggedEvent);
  const ssize_t got = pread(file_.number(), block.data(), bytes, static_cast<off_t>(*entry.offset));
  return got == static_cast<ssize_t>(bytes) ? std::optional(std::move(block)) : std::nullopt;
}

}  // namespace tidewarp::program
