#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tidewarp/simulation.hpp"
#include "tools/app/host/cover.hpp"

namespace tidewarp::program {

/// What `--save` asks for.
struct Saving {
  std::string path;
  double every_seconds = never;
  Facts facts{};
  std::function<std::vector<FileMark>()> mark_files{};
  /// Puts all their rows so far on the disk.
  std::function<void()> sync_files{};
};

/// Writes a run's snapshots. A model's own code runs between its calls of `simulate`, and a resumed
/// run runs it again. So a snapshot also holds how earlier calls ended, and the records that the
/// model's sinks heard. These wait in a scratch file.
///
/// Over ranks each has a keeper and makes the same calls, and the first alone has files.
class Keeper {
 public:
  /// Throws `InputError` if the file cannot be written.
  Keeper(const Saving& saving, Time end, bool writes);

  /// `past` is what its sinks have heard from a snapshot.
  void begin_call(Simulation& simulation, std::span<const Piece> past);
  /// Whether loading the call's end would gain enough over running it for so long, and there is
  /// room.
  [[nodiscard]] bool is_worth_an_image(double seconds) const;
  void end_call(Simulation& simulation, Stage stage);

  [[nodiscard]] bool is_due() const;
  /// In the middle of a call.
  void save(Simulation& simulation, Stage stage);
  /// When the model has returned.
  void save();
  /// Why the last snapshot could not be written, or nothing.
  [[nodiscard]] const std::string& failure() const { return failure_; }

 private:
  void begin_journal(Simulation& simulation);
  void end_journal(Simulation& simulation);
  void write(Simulation* simulation, const Cover& cover);
  /// Does `step` unless `failure` is set, and sets that if it fails.
  static void attempt(std::string& failure, const std::function<void()>& step);

  const Saving& saving_;
  Cover cover_;
  std::vector<Piece> pieces_;
  std::size_t pieces_before_call_ = 0;
  detail::SharedFile scratch_file_;
  std::optional<detail::FileStream> scratch_;
  std::uint64_t scratch_before_call_ = 0;
  std::uint64_t journal_start_ = 0;
  double image_seconds_ = 0;
  double due_at_;
  std::string gap_;  // Why the pieces are incomplete, so that no snapshot can be made of them.
  std::string failure_;
};

double steady_seconds();

}  // namespace tidewarp::program
