#include "tools/app/host/warnings.hpp"

#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <mutex>
#include <set>

namespace tidewarp::program {

namespace {

std::atomic<bool> is_silent = false;

}  // namespace

void silence_warnings() { is_silent = true; }

void warn(const std::string& message) {
  if (is_silent) return;
  static std::mutex mutex;
  static std::set<std::string> shown;
  const std::scoped_lock lock(mutex);
  if (!shown.insert(message).second) return;
  // On a terminal it takes the place of the line of progress.
  const std::string erase = ::isatty(STDERR_FILENO) != 0 ? "\r\x1b[K" : "";
  std::fputs((erase + "warning: " + message + '\n').c_str(), stderr);
}

}  // namespace tidewarp::program
