#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "evaluator.hpp"

namespace tidewarp::gpss::detail {

/// One of World's data streams: numbered lines and a current position. It is part of the LP's
/// state, and a file gets its lines only at CLOSE. Throws Failure.
class DataStream {
 public:
  DataStream(Station& station, std::int64_t number);

  /// Carries out OPEN, READ, WRITE, SEEK or CLOSE. Returns what a file is now to hold, if anything.
  std::optional<Printed> perform(const Block& block, Transaction& transaction,
                                 Evaluator& evaluator);

  /// A note for each file that has changes which no CLOSE has saved.
  static std::vector<std::string> unsaved(const Station& station);

 private:
  /// The lines after the `gap` are numbered from the end, so that WRITE inserts without moving
  /// them.
  enum class Part : std::uint8_t { position, size, gap, changed, error };
  /// Something that a block's exit may deal with.
  struct Mishap {
    std::int64_t code;
    std::string message;
  };

  std::optional<Mishap> act(const Block& block, Transaction& transaction, Evaluator& evaluator);
  std::optional<Mishap> open(const std::string& name);
  void write(std::string text, bool replacing);
  void insert(std::int64_t line, std::string text);
  std::optional<Printed> close();

  Spot spot_of(Part part) const { return {Line::stream, number_, static_cast<double>(part)}; }
  Spot spot_of(std::int64_t line) const;
  std::int64_t get(Part part) const;
  void set(Part part, std::int64_t value) { station_.tallies[spot_of(part)] = value; }
  std::string describe() const { return "data stream " + std::to_string(number_); }

  Station& station_;
  TextStore& texts_;
  std::uint32_t number_;
};

}  // namespace tidewarp::gpss::detail
