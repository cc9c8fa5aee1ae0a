#include "host/watchdog.hpp"

#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <ctime>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <thread>

#include "host/post_mortem.hpp"
#include "support/clock.hpp"
#include "tidewarp/detail/crash_note.hpp"

namespace tidewarp::detail {
namespace {

sem_t bell;
std::atomic<bool> is_watching{false};

class Watchdog {
 public:
  [[noreturn]] void serve() {
    while (true) {
      timespec deadline{};
      clock_gettime(CLOCK_MONOTONIC, &deadline);
      ++deadline.tv_sec;
      const bool was_rung = sem_clockwait(&bell, CLOCK_MONOTONIC, &deadline) == 0;
      look(false);
      if (!was_rung) continue;
      std::this_thread::sleep_for(std::chrono::milliseconds(300));
      while (sem_trywait(&bell) == 0) {
      }
      look(true);
    }
  }

 private:
  struct Stay {
    std::uint64_t call;
    double since;
    double seconds;  // For which it has been seen, without those in which the process was stopped.
  };

  void look(bool interrupted) {
    const double now = real_seconds();
    const std::map<const HandlerWatch*, Stay> before = std::exchange(stays_, {});
    HandlerWatch::for_each([&](const HandlerWatch& watch) {
      const HandlerWatch::Sighting seen = watch.look();
      if (seen.call % 2 == 0) return;
      Stay& stay = stays_[&watch] = {seen.call, now, 0};
      const auto last = before.find(&watch);
      if (last == before.end() || last->second.call != seen.call || watch.look().call != seen.call)
        return;
      stay.seconds = last->second.seconds + std::min(now - last->second.since, 1.5);
      judge(seen, stay.seconds, interrupted);
    });
  }

  void judge(const HandlerWatch::Sighting& seen, double seconds, bool interrupted) {
    const double most = most_seconds_in_handler();
    if (interrupted) {
      explain(seen, "its handler has not returned, and the run cannot end until it does");
    } else if (most > 0 ? seconds >= most : seconds >= 4 && is_news(seen.lp)) {
      // It was first seen up to a second after it began.
      explain(seen, "its handler has not returned after " + std::to_string(std::lround(seconds)) +
                        " seconds");
      if (most > 0) _exit(1);
    }
  }

  /// Some models do have long events.
  bool is_news(LpId lp) { return named_.size() < 4 && named_.insert(lp).second; }

  std::map<const HandlerWatch*, Stay> stays_;
  std::set<LpId> named_;
};

}  // namespace

void start_watchdog() {
  sem_init(&bell, 0, 0);
  // It must take none of the host's signals.
  sigset_t all;
  sigset_t hosts;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &hosts);
  const std::unique_ptr<sigset_t, void (*)(sigset_t*)> restore(
      &hosts, [](sigset_t* mask) { pthread_sigmask(SIG_SETMASK, mask, nullptr); });
  std::thread([] { Watchdog().serve(); }).detach();
  is_watching = true;
}

void look_for_stuck_handlers() noexcept {
  if (is_watching) sem_post(&bell);
}

}  // namespace tidewarp::detail
