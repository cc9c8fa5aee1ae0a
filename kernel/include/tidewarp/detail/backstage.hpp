#pragma once

#include <cstdint>
#include <iosfwd>

#include "tidewarp/detail/archive.hpp"

namespace tidewarp {
class Simulation;
}

namespace tidewarp::detail {

class Kernel;

/// Sinks that are added while it lives only show the run to people. They hear nothing on ranks but
/// the first, and a resumed run does not repeat the past to them.
class TraceScope {
 public:
  explicit TraceScope(Simulation& simulation);
  TraceScope(const TraceScope&) = delete;
  TraceScope& operator=(const TraceScope&) = delete;
  ~TraceScope();

 private:
  Kernel& kernel_;
  bool outer_;
};

/// What a program needs of a simulation to save and resume a whole run. A snapshot file is a row of
/// *parts*, each with its own version and checksums.
class Backstage {
 public:
  explicit Backstage(Simulation& simulation);

  /// As `Simulation::interrupt`, but a long handler is not taken for a stuck one.
  static void pause(Simulation& simulation);

  /// Throws `SnapshotError` if a type of state, message or record cannot be saved.
  void check_savable();
  void mute_traces(bool muted);
  /// Gives every random stream in the LPs and their messages a new start.
  void reseed(std::uint64_t seed);

  /// From now on writes the records that sinks other than traces hear, as one part.
  void begin_journal(std::ostream& out);
  /// False if it has no record.
  bool end_journal();
  /// Hands the records of such a part to those sinks.
  void replay_journal(std::istream& in);

  /// Of the values that the program itself saves, as one part.
  static void write_cover(std::ostream& out, const Form& form, const void* cover);
  static void read_cover(std::istream& in, const Form& form, void* cover);
  /// Goes through one part, and gives its checksum. Throws `SnapshotError` unless it is sound.
  static std::uint32_t check_part(std::istream& in);

 private:
  Kernel& kernel_;
};

}  // namespace tidewarp::detail
