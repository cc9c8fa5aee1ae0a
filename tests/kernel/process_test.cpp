#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <deque>
#include <fstream>
#include <map>
#include <memory>
#include <thread>

#include "tests/kernel/toys.hpp"
#include "tests/optimisms.hpp"
#include "tests/refusal.hpp"

// Each death test runs in a child process, which leaves by a signal or by `_exit`.

namespace tidewarp::test {
namespace {

double megabytes(const std::string& field) {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (double kib = 0; word == field && status >> kib) return kib / 1024;
  }
  return never;
}

class Blob {
 public:
  explicit Blob(std::size_t bytes) { parts_[0].assign(10, std::string(bytes / 10, 'x')); }

 private:
  std::map<int, std::vector<std::string>> parts_;
};

enum class Holder { message, record, state };

struct SlowSink {
  void handle(Context& /*ctx*/, const Blob& /*blob*/) {
    const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
    while (std::chrono::steady_clock::now() < end) {
    }
    ++received;
  }
  int received = 0;
};

/// Its blobs are small at first.
struct FastSource {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, 0); }
  void handle(Context& ctx, int /*tick*/) {
    const auto blob = [&](Holder where) {
      return Blob(holder == where && ctx.now() > 500 ? 200'000 : 0);
    };
    ctx.send(sink, 0.5, blob(Holder::message));
    ctx.emit(blob(Holder::record));
    kept = blob(Holder::state);
    start(ctx);
  }
  Address<SlowSink> sink;
  Holder holder;
  Blob kept{0};
};

[[noreturn]] void exit_with_growth(Holder holder, Optimism optimism) {
  const double before = megabytes("VmRSS:");
  Simulation sim(
      {.threads = 2, .max_memory = 1'000'000, .checkpoint_interval = 1, .optimism = optimism});
  const auto sink = sim.add(SlowSink{});
  sim.add(FastSource{sink, holder});
  sim.on_output<Blob>([](const Blob& /*blob*/) {});
  sim.run_until(3001);
  const double growth = megabytes("VmHWM:") - before;
  std::fprintf(stderr, "it grew by %.1f MB\n", growth);
  _exit(growth < 16 && sim[sink].received == 3000 ? 0 : 1);
}

TEST(Budget, HoldsForWhatMessagesRecordsAndStatesOwnBeforeASlowReceiver) {
  for (const Holder holder : {Holder::message, Holder::record, Holder::state}) {
    for (const Optimism optimism : optimisms) {
      EXPECT_EXIT(exit_with_growth(holder, optimism), testing::ExitedWithCode(0), "grew")
          << static_cast<int>(holder) << ' ' << static_cast<int>(optimism);
    }
  }
}

struct Hoarder {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, 0); }
  void handle(Context& ctx, int /*tick*/) const {
    for (int i = 0; i < 100; ++i) ctx.send(ctx.self(*this), delay, 0);
  }
  Time delay;
};

[[noreturn]] void exit_after_filling_memory(unsigned threads, Time delay) {
  Simulation sim({.threads = threads});
  sim.add(Puppet{});
  sim.name(sim.add(Hoarder{delay}), "hoarder");
  const auto most = static_cast<rlim_t>((megabytes("VmSize:") + 200) * 0x1p20);
  const rlimit limit{most, most};
  setrlimit(RLIMIT_AS, &limit);
  try {
    sim.run();
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
  }
  _exit(0);
}

TEST(LackOfMemory, SaysHowManyEventsWerePendingAndWhere) {
  for (const auto& [threads, delay] :
       {std::pair(1U, 1.0), std::pair(1U, 0.0), std::pair(2U, 1.0)}) {
    EXPECT_EXIT(
        exit_after_filling_memory(threads, delay), testing::ExitedWithCode(0),
        "out of memory, with [0-9]{6,} events pending; LP 1 .hoarder. has the most, [0-9]{6}");
  }
}

/// Correct: each answer has its question. Only a speculative run meets one that has none.
struct Client {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), ctx.random().exponential(1), 0); }
  void handle(Context& ctx, int /*tick*/) {
    ++questions;
    ctx.send(all[ctx.random().below(all.size())], 0.1, ctx.self(*this));
    start(ctx);
  }
  void handle(Context& ctx, const Address<Client>& asker) {
    free_at = std::max(free_at, ctx.now()) + ctx.random().exponential(0.3);
    ctx.send_at(asker, free_at, Hop{});
  }
  void handle(Context& /*ctx*/, const Hop& /*answer*/) {
    if (questions-- == 0) std::abort();
  }
  Group<Client> all;
  int questions = 0;
  Time free_at = 0;
};

void run_clients(const Options& options) {
  Simulation sim(options);
  const auto all = sim.add<Client>(64);
  for (const auto lp : all) sim[lp].all = all;
  sim.run_until(200);
}

TEST(Crashes, InASpeculativeEventAreFoundByHostileSchedulesAndExplained) {
  run_clients({.threads = 1});
  const auto search = [] {
    explain_crashes();
    for (std::uint64_t number = 1; number <= 8; ++number) run_clients(hostile_schedule({}, number));
  };
  EXPECT_EXIT(search(), testing::KilledBySignal(SIGABRT),
              "LP [0-9]+ .Client. at t=[0-9.]+: its handler aborted.*was speculative.*throw an "
              "exception.*same options repeat it");
}

void run_act(unsigned threads, const Act& act) {
  explain_crashes();
  Simulation sim({.threads = threads, .optimism = Optimism::plain});
  const auto lp = sim.add<Puppet>(2)[1];
  sim.name(lp, "pump");
  sim.inject(lp, 2.5, act);
  sim.inject(lp, 1.0, Act([&](Context&, Puppet&) {}));
  sim.run();
}

int recurse(int depth) {
  volatile char frame[512] = {};
  return depth < 0 ? 0 : recurse(depth + 1) + frame[0];
}

TEST(Crashes, NameTheLpOnAnyThreadEvenWhenTheStackOverflows) {
  const Act overflow = [](Context&, Puppet& self) { self.log = std::to_string(recurse(0)); };
  EXPECT_EXIT(run_act(1, overflow), testing::KilledBySignal(SIGSEGV),
              "LP 1 .Puppet. at t=2.5: .*stack.*was not speculative.*LP 1 is named pump");
  EXPECT_EXIT(run_act(2, overflow), testing::KilledBySignal(SIGSEGV),
              "LP 1 .*t=2.5.*was speculative");
}

TEST(Crashes, OutsideAHandlerGoToTheHostsOwnHandlerWithNoWordOfOurs) {
  const auto crash = [] {
    std::signal(SIGABRT, [](int /*signal*/) { _exit(7); });
    run_act(1, [](Context&, Puppet&) {});
    std::abort();
  };
  EXPECT_EXIT(crash(), testing::ExitedWithCode(7), "^$");
}

TEST(StuckHandlers, AreNamedAfterSomeSecondsAndOnAnInterrupt) {
  const auto hang = [](bool interrupts, int seconds) {
    explain_crashes();
    Simulation sim({.threads = 2, .optimism = Optimism::plain});
    sim.inject(sim.add<Puppet>(2)[1], 2.5, Act([&](Context&, Puppet&) {
                 if (interrupts) sim.interrupt();
                 std::this_thread::sleep_for(std::chrono::seconds(seconds));
                 _exit(0);
               }));
    sim.run();
  };
  EXPECT_EXIT(hang(true, 2), testing::ExitedWithCode(0), "LP 1 .* t=2.5: .*run cannot end");
  EXPECT_EXIT(hang(false, 8), testing::ExitedWithCode(0),
              "LP 1 .* t=2.5: .*not returned after [0-9] seconds");
}

/// Holds a `Data` as `make` gives it, and calls `use` on that in each event.
template <class Data>
class Sharer {
 public:
  Sharer(Data data, void (*use)(Data&)) : data_(std::move(data)), use_(use) {}
  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, 0); }
  void handle(Context& ctx, int /*tick*/) {
    use_(data_);
    start(ctx);
  }

 private:
  std::string label_ = "a label that is too long to lie inside its string";
  Data data_;
  void (*use_)(Data&);
};

template <class Data>
std::string check(Data data, std::type_identity_t<void (*)(Data&)> use) {
  Simulation sim({.check = true});
  sim.add(Sharer<Data>(std::move(data), use));
  try {
    sim.run_until(300);
  } catch (const RunError& error) {
    return error.what();
  }
  return "";
}

TEST(SharedData, ThatAnEventChangesIsFoundByTheCheckMode) {
  using Numbers = std::vector<long>;
  const std::string text = check(std::make_shared<long>(0), [](auto& count) { ++*count; });
  EXPECT_TRUE(text.starts_with("LP 0 (Sharer<") &&
              text.find("t=1: the event changed the long ") != std::string::npos)
      << text;
  EXPECT_NE(check(std::make_shared<Numbers>(), [](auto& all) { all->push_back(1); }), "");
  EXPECT_NE(check(std::make_shared<Numbers>(50), [](auto& all) { ++all->back(); }), "");
  EXPECT_NE(check(std::make_shared<std::deque<int>>(), [](auto& all) { all->push_back(1); }), "");
  EXPECT_NE(check(std::shared_ptr(std::make_unique<std::array<int, 9>>()),
                  [](auto& all) { ++all->back(); }),
            "");
  EXPECT_NE(check(std::vector(3, std::make_shared<int>()), [](auto& all) { ++*all[2]; }), "");
  EXPECT_NE(check(std::map<int, std::shared_ptr<int>>{{1, std::make_shared<int>()}},
                  [](auto& all) { ++*all[1]; }),
            "");
}

TEST(SharedData, ThatAMessageHoldsIsFoundToo) {
  Simulation sim({.check = true});
  struct Counter {
    static void handle(Context& /*ctx*/, const std::shared_ptr<int>& job) { ++*job; }
  };
  sim.inject(sim.add(Counter{}), 1.0, std::make_shared<int>());
  EXPECT_TRUE(refuses<RunError>([&] { sim.run(); }, {"LP 0", "shared_ptr"}));
}

TEST(SharedData, WhosePointersOnlyLookLikeAVectorPasses) {
  std::vector<std::unique_ptr<long>> cells(64);
  for (auto& cell : cells) cell = std::make_unique<long>();
  std::ranges::sort(cells);
  using Marks = std::array<const long*, 3>;
  // The cell between the marks is not theirs. It changes, but never affects the model.
  EXPECT_EQ(check(std::pair(std::make_shared<Marks>(
                                Marks{cells[30].get(), cells[32].get(), cells[33].get()}),
                            cells[31].get()),
                  [](auto& data) { ++*data.second; }),
            "");
  EXPECT_GT(*cells[31], 0);
}

TEST(SharedData, ThatIsOnlyReadOrIsReplacedPasses) {
  using Numbers = std::vector<long>;
  EXPECT_EQ(check(std::make_shared<Numbers>(50), [](auto& all) { all = decltype(all)(all); }), "");
  EXPECT_EQ(check(std::make_shared<Numbers>(),
                  [](auto& all) {
                    all = std::make_shared<Numbers>(*all);
                    all->push_back(1);
                  }),
            "");
  EXPECT_EQ(check(std::vector<std::shared_ptr<int>>(),
                  [](auto& all) {
                    all.push_back(std::make_shared<int>());
                    ++*all.back();
                    if (all.size() > 5) all.erase(all.begin());
                  }),
            "");
}

}  // namespace
}  // namespace tidewarp::test
