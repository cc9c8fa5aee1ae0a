#include "host/resolve_options.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <thread>

#include "support/limits.hpp"
#include "support/text.hpp"
#include "tidewarp/detail/wire.hpp"

namespace tidewarp::detail {
namespace {

void check_option(const char* name, double value, long long low, long long high) {
  if (value >= static_cast<double>(low) && value <= static_cast<double>(high)) return;
  throw std::invalid_argument(std::string(name) + " is " + number_text(value) +
                              ", but must be from " + std::to_string(low) + " to " +
                              std::to_string(high));
}

unsigned usual_threads(const Options& options) {
  const unsigned cores = std::min(usable_cores(), max_threads);
  if (!options.ranks) return cores;
  // Ranks that their launcher has not bound would each take the whole machine.
  return std::clamp(std::thread::hardware_concurrency() / options.ranks->neighbours, 1U, cores);
}

void resolve_ranks(Options& options) {
  if (options.ranks && options.ranks->ranks == 1) options.ranks.reset();
  const unsigned ranks = options.ranks ? options.ranks->ranks : options.emulation.ranks;
  check_option("emulation.ranks", options.emulation.ranks, 1, max_threads);
  check_option("the number of workers on all ranks", 1.0 * ranks * options.threads, 1, 65'000);
  if (!options.ranks) return;
  if (options.check || options.engine == Engine::sequential || options.engine == Engine::emulated) {
    throw std::invalid_argument(
        "ranks need the optimistic engine, and so no check mode and no other engine");
  }
  options.engine = Engine::optimistic;
}

}  // namespace

void check_workers(unsigned workers) { check_option("threads", workers, 1, max_threads); }

Options resolve_options(Options options) {
  if (options.threads == 0) options.threads = usual_threads(options);
  check_workers(options.threads);
  check_option("zero_delay_limit", options.zero_delay_limit, 0, 16'000'000);
  check_option("checkpoint_interval", options.checkpoint_interval, 0, 1'000'000);
  constexpr long long longest = 1'000'000'000'000;
  const Emulation& emulation = options.emulation;
  check_option("emulation.event_ns", emulation.event_ns, 0, longest);
  check_option("emulation.bare_event_ns", emulation.bare_event_ns, 0, longest);
  check_option("emulation.message_ns", emulation.message_ns, 0, longest);
  check_option("emulation.rollback_ns", emulation.rollback_ns, 0, longest);
  check_option("emulation.step_ns", emulation.step_ns, 0, longest);
  check_option("emulation.latency_ns", emulation.latency_ns, 0, longest);
  check_option("emulation.window_event_ns", emulation.window_event_ns, 0, longest);
  check_option("emulation.notice_ns", emulation.notice_ns, 0, longest);
  check_option("emulation.output_ns", emulation.output_ns, 0, longest);
  check_option("emulation.stall_ns", emulation.stall_ns, 0, longest);
  check_option("emulation.stall_gap_ns", emulation.stall_gap_ns, 0, longest);
  check_option("emulation.socket_factor", emulation.socket_factor, 0, 1'000'000);
  check_option("emulation.socket_cores", emulation.socket_cores, 1, max_threads);
  for (const float extra : emulation.extra_ns)
    check_option("emulation.extra_ns", extra, -longest, longest);
  check_option("emulation.jitter", emulation.jitter, 0, 1'000'000);
  check_option("emulation.rank_latency_ns", emulation.rank_latency_ns, 0, longest);
  resolve_ranks(options);

  if (options.check) options.engine = Engine::sequential;
  if (options.engine == Engine::automatic) {
    options.engine = options.threads == 1 ? Engine::sequential : Engine::optimistic;
  }
  if (options.engine == Engine::sequential) options.threads = 1;
  return options;
}

}  // namespace tidewarp::detail
