#include "tidewarp/crashes.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <mutex>

#include "host/post_mortem.hpp"
#include "host/watchdog.hpp"
#include "tidewarp/random.hpp"

namespace tidewarp {
namespace {

struct Fatal {
  int signal;
  const char* what;
  struct sigaction hosts{};
};

std::array<Fatal, 6> fatal_signals{{
    {SIGSEGV, "its handler used a bad address, or overflowed the stack (SIGSEGV)"},
    {SIGBUS, "its handler used a bad address (SIGBUS)"},
    {SIGFPE, "its handler divided by zero, or made another arithmetic fault (SIGFPE)"},
    {SIGILL, "its handler reached an illegal instruction (SIGILL)"},
    {SIGTRAP, "its handler reached a trap (SIGTRAP)"},
    {SIGABRT, "its handler aborted, as a failed assertion does (SIGABRT)"},
}};

void on_fatal_signal(int signal, siginfo_t* info, void* context) {
  const Fatal& fatal = *std::ranges::find(fatal_signals, signal, &Fatal::signal);
  if (const detail::HandlerWatch* watch = detail::HandlerWatch::of_this_thread()) {
    if (const auto seen = watch->look(); seen.call % 2 == 1) {
      // The last line allocates, which waits for ever if it is the allocator that has aborted.
      const unsigned hosts_alarm = alarm(3);
      detail::explain(seen, fatal.what);
      alarm(hosts_alarm);
    }
  }
  if ((fatal.hosts.sa_flags & SA_SIGINFO) != 0) {
    fatal.hosts.sa_sigaction(signal, info, context);
    return;
  }
  sigaction(signal, &fatal.hosts, nullptr);
  raise(signal);  // It is taken when this returns.
}

}  // namespace

void explain_crashes() {
  static std::once_flag once;
  std::call_once(once, [] {
    detail::start_watchdog();
    detail::HandlerWatch::provide_signal_stacks();
    struct sigaction action{};
    action.sa_sigaction = on_fatal_signal;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    for (Fatal& fatal : fatal_signals) sigaction(fatal.signal, &action, &fatal.hosts);
  });
}

Options hostile_schedule(Options options, std::uint64_t number) {
  Random dice(number, 0);
  const auto one_of = [&](const auto& choices) { return choices[dice.below(choices.size())]; };
  options.engine = Engine::emulated;
  options.optimism = Optimism::plain;
  options.check = false;
  options.threads = one_of(std::array{2U, 3U, 5U, 8U, 17U, 64U});
  options.partition = number % 4 == 0 ? Partition::block : Partition::round_robin;
  options.partition_map = nullptr;
  options.cancellation = one_of(std::array{Cancellation::aggressive, Cancellation::lazy});
  options.checkpoint_interval = 8;  // One that is measured would not repeat.
  // Dear steps keep the throttle wide.
  options.emulation = {.seed = number,
                       .step_ns = one_of(std::array{400.0, 4000.0}),
                       .latency_ns = one_of(std::array{200.0, 5e3, 5e4}),
                       .jitter = one_of(std::array{0.5, 10.0}),
                       .stall_ns = one_of(std::array{0.0, 2e5}),
                       .stall_gap_ns = 5e5};
  return options;
}

}  // namespace tidewarp
