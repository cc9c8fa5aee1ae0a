#include "tools/app/io/process.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <thread>

#include "tidewarp/crashes.hpp"
#include "tidewarp/detail/crash_note.hpp"

namespace tidewarp::program {
namespace {

std::atomic<bool> interrupt_flag = false;
std::atomic<std::int64_t> first_interrupt_ms = 0;
std::atomic<int> first_signal = SIGINT;

void on_interrupt(int signal) {
  timespec clock{};
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const std::int64_t now = clock.tv_sec * 1000 + clock.tv_nsec / 1'000'000;
  // One Ctrl-C can arrive twice at once: from the terminal, and passed on by a parent process.
  std::int64_t first = 0;
  if (first_interrupt_ms.compare_exchange_strong(first, now)) {
    first_signal = signal;
    interrupt_flag = true;
    detail::look_for_stuck_handlers();
  } else if (now - first > 1000) {
    _exit(128 + signal);
  }
}

/// METIS puts its own handler of SIGTERM in place for the time of a call, which would crash any
/// other thread that took the signal. So all threads block it, and one waits for it.
void await_termination() {
  sigset_t termination;
  sigemptyset(&termination);
  sigaddset(&termination, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &termination, nullptr);
  std::thread([termination] {
    for (int signal = 0; sigwait(&termination, &signal) == 0;) on_interrupt(signal);
  }).detach();
}

}  // namespace

void handle_signals() {
  struct sigaction action{};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  await_termination();
  action.sa_handler = SIG_IGN;
  sigaction(SIGPIPE, &action, nullptr);
  sigaction(SIGXFSZ, &action, nullptr);
  detail::set_crash_advice(
      "Add --stress to `run`: it finds such a handler, and prints a command that repeats it.");
  explain_crashes();
}

const std::atomic<bool>& interrupted() { return interrupt_flag; }

int exit_interrupted() { return 128 + first_signal; }

std::string current_error() {
  try {
    throw;
  } catch (const std::bad_alloc& error) {
    const std::string text = error.what();  // The kernel's says what was pending.
    return (text.starts_with("out of memory") ? text : "out of memory") +
           "; make the model smaller, or lower --max-memory";
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "the model threw something that is not a std::exception";
  }
}

std::string beside_program(const std::string& relative) {
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe");
  return (program.parent_path() / relative).lexically_normal();
}

std::uint64_t peak_memory_bytes() {
  // getrusage comes second: it also counts what the parent had resident before the exec.
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (std::uint64_t kib = 0; word == "VmHWM:" && status >> kib) return kib * 1024;
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::uint64_t>(usage.ru_maxrss) * 1024;
}

StatusLine::StatusLine() : terminal_(isatty(STDERR_FILENO) == 1) {}

void StatusLine::show(const std::string& text) {
  if (!terminal_) return;
  // A line that wrapped could not be rewritten.
  winsize size{};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  std::fputs(('\r' + text.substr(0, known ? size.ws_col - 1U : 79U) + "\x1b[K").c_str(), stderr);
  shown_ = true;
}

void StatusLine::show_bar(std::size_t done, std::size_t total, const std::string& note) {
  constexpr std::size_t width = 24;
  const auto now = std::chrono::steady_clock::now();
  if (bar_start_ == decltype(bar_start_){}) {
    bar_start_ = now;
    done_at_start_ = done;
  }
  std::string text = fmt::format("[{:-<{}}] {}/{}{}", std::string(width * done / total, '#'), width,
                                 done, total, note);
  if (done > done_at_start_) {
    const std::chrono::duration<double> left =
        (now - bar_start_) / (done - done_at_start_) * (total - done);
    text += fmt::format(", about {:.0f} s left", left.count());
  }
  show(text);
}

void StatusLine::clear() {
  if (shown_) std::fputs("\r\x1b[K", stderr);
  shown_ = false;
}

}  // namespace tidewarp::program
