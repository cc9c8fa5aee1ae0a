#pragma once

#include <array>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "entities.hpp"
#include "originals.hpp"
#include "streams.hpp"
#include "text_store.hpp"
#include "tidewarp/context.hpp"
#include "tidewarp/undoable.hpp"
#include "transaction.hpp"

namespace tidewarp::gpss::detail {

/// What all LPs read and none writes. Control statements change it between runs.
struct Shared {
  /// Nothing that is saved points into it.
  template <class Archive>
  void serialize(Archive& /*archive*/) {}

  std::shared_ptr<const Code> code;
  std::vector<Block> blocks;   // with the redefinitions made so far
  std::vector<double> values;  // of the ampervariables that no block sets
  bool tracing = false;
  /// A file that blocks read, as it was at the START; or why it cannot be read.
  struct Input {
    std::shared_ptr<const std::string> text;
    std::string error;
  };
  std::vector<Input> inputs;
  mutable Originals originals;  // has its own lock
};

// The events. Only a moving transaction's own steps and the count go from one LP to another.

/// A GENERATE block's next transaction is due.
struct Birth {
  std::uint64_t id;
  std::uint32_t block;
  std::int32_t priority;
};
/// A transaction comes off the future chain, or over from another LP in the middle of its move.
struct Arrival {
  Transaction transaction;
  bool from_future = false;
};
/// An `Arrival` of a transaction that has no notes and no relatives, as most have. It fits inside
/// the kernel's event, where an `Arrival` is allocated.
struct LightArrival {
  std::array<std::uint32_t, 2> mark;  // a double would pad the whole to 24 bytes
  std::uint32_t id;
  std::uint32_t current;
  std::uint32_t next : 24;  // the limit on a file's size allows fewer blocks
  std::uint32_t priority : 7;
  std::uint32_t from_future : 1;
  bool operator==(const LightArrival&) const = default;

  template <class Archive>
  void serialize(Archive& archive) {
    std::array<std::uint32_t, 3> narrow{next, priority, from_future};
    archive(mark, id, current, narrow);
    next = narrow[0] & 0xFFFFFFU;
    priority = narrow[1] & 0x7FU;
    from_future = narrow[2] & 1U;
  }
};
/// The first of the ready transactions moves. One is sent for each that becomes ready.
struct Scan {};
/// A parked transaction's time is up, unless it was interrupted since this was sent.
struct Alarm {
  std::uint64_t id;
  std::int64_t order;
};
/// A TERMINATE lowers the termination count.
struct Departure {
  std::int64_t count;
};

/// A control statement, or a step of integration, has changed something that transactions may be
/// waiting for.
struct Review {};

/// Emitted for the trace.
struct Observation {
  Kind kind;
  std::int64_t number;
  double value;
  bool operator==(const Observation&) const = default;
};

/// Emitted by a block that writes to a file, or closes it.
struct Printed {
  std::uint32_t file;
  std::string text;
  bool closes = false;
  std::string path{};  // if there is one, a data stream gives this file its whole text
  bool operator==(const Printed&) const = default;
};

/// What a handler throws: a `Failure` with its file, line, block, transaction and time.
struct BlockError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The one type of LP: some of a program's blocks and entities, and the transactions among them.
struct Station {
  Station(const Shared* shared_state, std::uint32_t index, std::uint64_t seed);

  void start(Context& context);
  void handle(Context& context, const Birth& birth);
  void handle(Context& context, const Arrival& arrival);
  void handle(Context& context, const LightArrival& arrival);
  void handle(Context& context, const Scan& scan);
  void handle(Context& context, const Alarm& alarm);
  void handle(Context& context, const Departure& departure);
  void handle(Context& context, const Review& review);

  const Code& code() const { return *shared->code; }
  const LpLayout& layout() const { return code().lps[self]; }

  /// The index of the entity with this number, which is made if it is new. All entities of a kind
  /// whose numbers are computed are on one LP, so there an index is also a slot.
  std::uint32_t index_of(Kind kind, std::int64_t number);
  std::uint32_t slot_of(Kind kind, std::uint32_t index) const {
    const std::vector<std::uint32_t>& known = code().slots[at(kind)];
    return index < known.size() ? known[index] : index;
  }
  [[gnu::always_inline]] Level& level(Kind kind, std::uint32_t index) {
    return levels(kind)[slot_of(kind, index)];
  }
  Cell& cell(Kind kind, std::uint32_t index) { return cells(kind)[slot_of(kind, index)]; }
  Table& table(std::uint32_t index) { return tables[slot_of(Kind::table, index)]; }
  /// The same, with all that a table of rates has counted until now.
  Table& table_at(std::uint32_t index, Time now);
  std::vector<Level>& levels(Kind kind) {
    return kind == Kind::facility  ? facilities
           : kind == Kind::storage ? storages
           : kind == Kind::queue   ? queues
                                   : chains;
  }
  std::vector<Cell>& cells(Kind kind) { return kind == Kind::savevalue ? savevalues : switches; }
  /// "facility CRANE"
  std::string describe(Kind kind, std::uint32_t index);

  using Lines = UndoableMap<Place, Transaction>;
  /// The first in a line, from this group on; `lines.end()` if there is none.
  Lines::const_iterator first_from(const Spot& spot) const;
  Lines::const_iterator first_in_line(Line line, std::uint32_t index) const;
  Lines::const_iterator first_in_group(const Spot& spot) const;
  Lines::const_iterator first_of_next_group(Spot spot) const;

  void set_capacity(std::uint32_t storage, double capacity);
  /// GPSS/H's RMULT gives a stream's position in the sequence, and World's a seed.
  void move_stream(std::uint32_t stream, double value);
  void reseed(std::uint64_t seed);
  void reset_statistics(Time now, const std::vector<Ref>& spared);
  /// Back to time 0, with no transactions. Capacities, streams and ampervariables stay.
  void clear(bool keep_values, const std::vector<Ref>& spared);

  bool operator==(const Station&) const = default;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(count_left, share_left, population, transactions_made, last_order, last_due, blocks,
            facilities, lines, storages, queues, chains, savevalues, switches, tables, values,
            made_entities, numbered_streams, control_stream, tallies, texts, reset_time);
  }

  const Shared* shared;
  std::uint32_t self;
  // These three repeat the layout, which an event would otherwise have to fetch.
  std::uint32_t creator;
  bool has_conditions;
  bool integrates;
  std::int64_t count_left = 0;  // the termination count, on the LP that holds it
  std::int64_t share_left = 0;  // a TERMINATE of less than this tells nobody: see countdown.cpp
  std::int64_t population = 0;
  std::uint64_t transactions_made = 0;
  std::int64_t last_order = 0;
  std::array<Time, 2> last_due{-1, -1};  // of the last two to come off the future chain
  std::vector<BlockState> blocks;
  std::vector<Level> facilities;
  Lines lines;
  std::vector<Level> storages, queues, chains;
  std::vector<Cell> savevalues, switches;
  std::vector<Table> tables;
  std::vector<double> values;  // of the ampervariables that blocks here set
  std::map<std::pair<Kind, std::int64_t>, std::uint32_t> made_entities;
  NumberedStreams numbered_streams;
  Random control_stream;  // in parallel mode, for control statements
  /// How many a family still lacks at an ASSEMBLE or GATHER, and, under `Line::parked`, how many
  /// facilities a transaction has been preempted from. `Line` lists the other tallies.
  UndoableMap<Spot, std::int64_t> tallies;
  TextStore texts;
  Time reset_time = 0;  // the same on every LP

 private:
  void add_entity(Kind kind, std::int64_t number);
  bool spares(const std::vector<Ref>& spared, Kind kind, std::size_t slot) const;
};

}  // namespace tidewarp::gpss::detail
