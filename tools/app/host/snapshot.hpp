#pragma once

#include <span>
#include <string>
#include <vector>

#include "tidewarp/simulation.hpp"
#include "tools/app/host/cover.hpp"

namespace tidewarp::program {

/// An open snapshot of a program's run. It outlasts a change of its file, and any number of runs
/// may read it at once. All its faults are `InputError`s.
class Snapshot {
 public:
  /// Checks every checksum, and that it is of a run with these facts. `defaults` are those with no
  /// parameter set.
  Snapshot(std::string path, const Facts& facts, const Facts& defaults);

  /// Of all its bytes.
  [[nodiscard]] std::uint64_t hash() const { return hash_; }
  /// The stage from which a run with this end goes on. Null if the model made no call.
  [[nodiscard]] const Stage* last_for(Time end) const;
  /// Null for a call that has to be run again.
  [[nodiscard]] const Stage* stage_of(std::uint64_t call) const;
  [[nodiscard]] std::span<const Piece> journals_of(const Stage& stage) const;
  [[nodiscard]] Time end() const { return cover_.end; }

  /// Loads a stage's image, and has the model's sinks hear its past.
  void restore(Simulation& simulation, const Stage& stage) const;
  [[noreturn]] void refuse(const std::string& cause) const;

 private:
  void find_pieces(const detail::SharedFile& file);
  void compare(const Facts& facts, const Facts& defaults) const;

  std::string path_;
  Cover cover_;
  std::vector<std::vector<Piece>> pieces_;  // By stage.
  std::uint64_t hash_ = 0;
};

}  // namespace tidewarp::program
