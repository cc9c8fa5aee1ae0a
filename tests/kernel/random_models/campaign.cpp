#include "tests/kernel/random_models/campaign.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <optional>
#include <string>

namespace tidewarp::test {
namespace {

std::optional<std::uint64_t> number_from_environment(const char* name) {
  const char* text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): no test sets a variable.
  return text == nullptr ? std::nullopt : std::optional<std::uint64_t>(std::stoull(text));
}

/// While it lives, a crash or a hang prints a text before the process ends.
class LastWords {
 public:
  explicit LastWords(const std::string& text) {
    words = text.data();
    length = text.size();
    struct sigaction action{};
    action.sa_handler = say;
    for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &action, &before[i]);
    alarm(patience_seconds);
  }
  LastWords(const LastWords&) = delete;
  LastWords& operator=(const LastWords&) = delete;
  ~LastWords() {
    alarm(0);
    restore();
  }

 private:
  static void restore() {
    for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &before[i], nullptr);
  }

  static void say(int signal) {
    [[maybe_unused]] const auto written = write(STDERR_FILENO, words, length);
    restore();
    // A fault recurs on return, and so reaches a sanitizer's handler with its true stack.
    if (signal != SIGSEGV) raise(signal);
  }

  static constexpr unsigned patience_seconds = 120;
  static constexpr std::array signals{SIGSEGV, SIGABRT, SIGALRM, SIGTERM};
  static inline std::array<struct sigaction, signals.size()> before{};
  static inline const char* words = nullptr;
  static inline std::size_t length = 0;
};

/// A digest, if given, is the one that the trial must have.
Verdict judge(const Script& script, const Schedule& schedule, std::optional<std::uint64_t> digest) {
  const std::string label =
      "TIDEWARP_SEED=" + std::to_string(script.seed) + " (" + schedule.describe() + ")\n";
  const LastWords last_words(label);
  Verdict verdict = run_trial(script, schedule);
  if (verdict.difference.empty() && digest && verdict.digest != *digest) {
    verdict.difference = "the digest is not the sequential engine's";
  }
  if (!verdict.difference.empty()) ADD_FAILURE() << label << verdict.difference;
  return verdict;
}

}  // namespace

bool Campaign::is_whole() {
  return !number_from_environment("TIDEWARP_SEED") || number_from_environment("TIDEWARP_SOAK");
}

Coverage Campaign::run() const {
  constexpr unsigned most_failures = 5;
  const std::uint64_t first = number_from_environment("TIDEWARP_SEED").value_or(first_seed);
  const std::uint64_t count =
      is_whole() ? models * number_from_environment("TIDEWARP_SOAK").value_or(1) : 1;

  Coverage coverage;
  unsigned failures = 0;
  for (std::uint64_t seed = first; seed - first < count && failures < most_failures; ++seed) {
    const Script script = write(seed);
    const Verdict sequential = judge(script, {.options = {.threads = 1}}, std::nullopt);
    bool agreed = sequential.difference.empty();
    for (unsigned i = 0; i < schedules && agreed; ++i) {
      Schedule schedule = Schedule::draw(mix(seed, i), engine, most_workers);
      adjust(schedule);
      const Verdict verdict = judge(script, schedule, sequential.digest);
      agreed = verdict.difference.empty();
      coverage += verdict.coverage;
    }
    failures += agreed ? 0 : 1;
  }
  return coverage;
}

}  // namespace tidewarp::test
