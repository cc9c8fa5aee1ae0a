#include "tools/app/verify/stress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <stdexcept>
#include <string>
#include <utility>

#include "tidewarp/crashes.hpp"
#include "tidewarp/detail/crash_note.hpp"
#include "tools/app/io/process.hpp"
#include "tools/app/run/job.hpp"
#include "tools/app/run/json.hpp"

namespace tidewarp::program {
namespace {

std::string for_shell(const std::string& word) {
  constexpr const char* plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=+.,/:";
  if (!word.empty() && word.find_first_not_of(plain) == std::string::npos) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + '\'';
}

/// This process's command, with `options` in place of `--stress` and its number.
std::string command_with(const std::string& options) {
  std::ifstream words("/proc/self/cmdline");
  std::string command;
  bool may_be_count = false;
  for (std::string word; std::getline(words, word, '\0');) {
    if (std::exchange(may_be_count, word == "--stress") && !word.starts_with('-')) continue;
    command += ' ' + (may_be_count || word.starts_with("--stress=") ? options : for_shell(word));
  }
  return command;
}

}  // namespace

std::uint64_t stress(const app::Model& model, const app::Settings& settings, Request request,
                     const Result& expected, std::uint64_t count) {
  const Options own = request.options;
  // No true event took longer than the whole sequential run.
  const double most_seconds = std::max(5.0, 2 * expected.report.run_seconds);
  std::uint64_t passed = 0;
  for (; passed < count && !was_interrupted(expected); ++passed) {
    const std::string schedule = fmt::format("--schedule {}", passed + 1);
    detail::set_crash_advice("To repeat it:" + command_with(schedule), most_seconds);
    request.options = hostile_schedule(own, passed + 1);
    std::string fault = "gave another result than the sequential run";
    try {
      const Result result = run_model(model, settings, request);
      if (was_interrupted(result)) break;
      if (result.digest == expected.digest &&
          dumped(result.outcome.results) == dumped(expected.outcome.results)) {
        continue;
      }
    } catch (...) {
      fault = "failed where the sequential run did not: " + current_error();
    }
    throw std::runtime_error(fmt::format("hostile schedule {} {}\nTo repeat it:{}", passed + 1,
                                         fault, command_with(schedule + " --verify")));
  }
  detail::set_crash_advice("");
  return passed;
}

}  // namespace tidewarp::program
