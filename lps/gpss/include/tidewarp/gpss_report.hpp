#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tidewarp/types.hpp"

namespace tidewarp::gpss {

/// The standard report of one START. Names are in upper case; an entity that has only a number
/// goes by that number. Averages are over the time since the last RESET or CLEAR.
struct StandardReport {
  struct Block {
    std::string label;
    std::string verb;
    std::size_t line = 0;
    std::int64_t entries = 0;
    std::int64_t current = 0;
    bool operator==(const Block&) const = default;
  };

  /// What FUNAVAIL and SUNAVAIL did to a facility or a storage.
  struct Outage {
    bool current = false;
    double share = 0;        ///< Of the time.
    double utilization = 0;  ///< During that share.
    bool operator==(const Outage&) const = default;
  };

  struct Facility {
    std::string name;
    std::int64_t entries = 0;
    double utilization = 0;
    Time average_time = 0;
    std::uint64_t owner = 0;  ///< A transaction's number, or 0.
    std::int64_t waiting = 0;
    std::int64_t interrupted = 0;
    Outage outage{};
    bool operator==(const Facility&) const = default;
  };

  /// What storages, queues and user chains have in common.
  struct Contents {
    std::string name;
    std::int64_t entries = 0;
    std::int64_t current = 0;
    std::int64_t maximum = 0;
    double average_contents = 0;
    Time average_time = 0;
    bool operator==(const Contents&) const = default;
  };

  struct Storage : Contents {
    std::int64_t capacity = 0;
    double utilization = 0;
    std::int64_t waiting = 0;
    Outage outage{};
    bool operator==(const Storage&) const = default;
  };

  struct Queue : Contents {
    std::int64_t zero_entries = 0;
    Time average_nonzero_time = 0;  ///< Leaves out the entries that did not wait.
    bool operator==(const Queue&) const = default;
  };

  struct Table {
    std::string name;
    std::int64_t entries = 0;
    double mean = 0;
    double deviation = 0;
    /// Class i holds the values up to and including `first_limit + i * width` that no earlier class
    /// holds. The last class has no upper limit.
    double first_limit = 0;
    double width = 0;
    std::vector<std::int64_t> frequencies;
    bool operator==(const Table&) const = default;
  };

  struct Value {
    std::string name;
    double value = 0;
    bool operator==(const Value&) const = default;
  };

  struct Text {
    std::string name;
    std::string text;
    bool operator==(const Text&) const = default;
  };

  Time clock = 0;
  Time relative_clock = 0;
  /// What was left of the termination count: more than 0 if the run was cut short.
  std::int64_t count_left = 0;
  /// False for `START A,NP`.
  bool printed = true;
  std::vector<Block> blocks;
  std::vector<Facility> facilities;
  std::vector<Storage> storages;
  std::vector<Queue> queues;
  std::vector<Contents> user_chains;
  std::vector<Table> tables;
  std::vector<Value> savevalues;
  std::vector<Value> logic_switches;
  std::vector<Value> ampervariables;
  std::vector<Value> matrices{};  ///< Each element, by a name such as `COST(2,1)`.
  std::vector<Value> groups{};    ///< How many members each has.
  std::vector<Text> texts{};  ///< The savevalues that hold a text, which are not in `savevalues`.

  bool operator==(const StandardReport&) const = default;
};

/// The report in the columns that GPSS users know.
std::string to_text(const StandardReport& report);

}  // namespace tidewarp::gpss
