#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <string>

namespace tidewarp::program {

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_usage = 2;

/// From now on Ctrl-C or SIGTERM sets `interrupted`, and another over a second later ends the
/// process. A closed pipe or a file size limit becomes a failed write. Call it before any other
/// thread is made.
void handle_signals();
const std::atomic<bool>& interrupted();
/// 128 and the number of the signal that came first: 130 or 143.
int exit_interrupted();

/// What the exception being handled says to a user.
std::string current_error();

/// The path that `relative` gives from the folder of the running program.
std::string beside_program(const std::string& relative);

/// The most memory that this process has had resident.
std::uint64_t peak_memory_bytes();

/// A line on standard error that is rewritten in place, and erased at the end. It shows nothing
/// unless that is a terminal.
class StatusLine {
 public:
  StatusLine();
  StatusLine(const StatusLine&) = delete;
  StatusLine& operator=(const StatusLine&) = delete;
  ~StatusLine() { clear(); }

  void show(const std::string& text);
  /// `[#####-----] 12/24 runs, about 3 s left`. The first call marks the start.
  void show_bar(std::size_t done, std::size_t total, const std::string& note);
  void clear();

 private:
  bool terminal_;
  bool shown_ = false;
  std::chrono::steady_clock::time_point bar_start_{};
  std::size_t done_at_start_ = 0;
};

}  // namespace tidewarp::program
