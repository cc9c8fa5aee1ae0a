#pragma once

#include <cstdint>
#include <optional>
#include <typeinfo>
#include <vector>

#include "tidewarp/types.hpp"
#include "tools/app/io/files.hpp"

namespace tidewarp::program {

/// The type is kept by address, so a log means nothing to another process.
struct LoggedEvent {
  Time time = 0;
  LpId sender = no_lp;
  LpId target = no_lp;
  const std::type_info* message = nullptr;

  bool operator==(const LoggedEvent& other) const {
    return time == other.time && sender == other.sender && target == other.target &&
           *message == *other.message;
  }
};

using EventBlock = std::vector<LoggedEvent>;

/// A run's committed events, in blocks. It has a hash of every block, and keeps the events of the
/// first ones in a temporary file with no name: 1 GiB of them, if the disk has room.
class EventLog {
 public:
  EventLog();

  void add(const EventBlock& block);
  [[nodiscard]] bool matches(std::size_t position, const EventBlock& block) const;
  /// No events if the run had ended by then, and nothing if they were not kept.
  [[nodiscard]] std::optional<EventBlock> read(std::size_t position) const;

 private:
  struct Entry {
    std::uint64_t hash;
    std::size_t events;
    std::optional<std::size_t> offset;
  };

  std::vector<Entry> entries_;
  Descriptor file_;
  std::size_t written_ = 0;
};

}  // namespace tidewarp::program
