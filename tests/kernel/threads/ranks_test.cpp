#include <gtest/gtest.h>

#include <atomic>
#include <numeric>
#include <sstream>

#include "tests/kernel/thread_ranks.hpp"
#include "tests/refusal.hpp"
#include "tidewarp/tidewarp.hpp"

namespace tidewarp::test {
namespace {

struct Token {
  const int* note = nullptr;
};

/// Each passes a token on at every whole time from 1 on.
struct Link {
  void start(Context& ctx) const { ctx.send(next, 1.0, Token{note}); }
  void handle(Context& ctx, const Token& token) {
    ctx.emit(++passes);
    ctx.send(next, 1.0, token);
  }

  Address<Link> next;
  const int* note = nullptr;
  int passes = 0;
};

Group<Link> add_ring(Simulation& sim, std::size_t count, const int* note = nullptr) {
  return sim.add_each<Link>(count, [&](Group<Link> all, std::size_t position) {
    return Link{all[(position + 1) % count], note};
  });
}

TEST(Ranks, EachMakesOnlyItsOwnLpsAndAllCollectTheResults) {
  Simulation alone({.threads = 1});
  add_ring(alone, 12);
  alone.run_until(10.5);
  on_thread_ranks(3, [&](const Ranks& ranks) {
    Simulation sim({.threads = 2, .ranks = ranks});
    int made = 0;
    const auto ring = sim.add_each<Link>(12, [&](Group<Link> all, std::size_t position) {
      ++made;
      return Link{all[(position + 1) % 12]};
    });
    const Report report = sim.run_until(10.5);
    EXPECT_EQ(made, 4);
    EXPECT_EQ(report.committed_events, 120U);
    EXPECT_EQ(report.workers.size(), 6U);
    EXPECT_EQ(report.workers.back().committed_events, 20U);
    EXPECT_EQ(sim.digest(), alone.digest());
    EXPECT_EQ(sim.collect(ring, &Link::passes), std::vector<int>(12, 10));
    EXPECT_TRUE(refuses<std::logic_error>([&] { sim[ring[(4 * ranks->rank + 4) % 12]]; },
                                          {"only another rank holds", "collect"}));
  });
}

TEST(Ranks, ASnapshotMovesBetweenRanksAndOneMachine) {
  std::stringstream first;
  std::stringstream second;
  on_thread_ranks(3, [&](const Ranks& ranks) {
    Simulation sim({.threads = 1, .ranks = ranks});
    add_ring(sim, 7, sim.share(5));
    sim.run_until(3.5);
    sim.save(first);
  });
  Simulation alone({.threads = 1});
  add_ring(alone, 7, alone.share(5));
  alone.load(first);
  alone.run_until(6.5);
  alone.save(second);
  EXPECT_EQ(alone.run_until(9.5).committed_events, 63U);
  on_thread_ranks(2, [&](const Ranks& ranks) {
    Simulation sim({.threads = 2, .ranks = ranks});
    add_ring(sim, 7, sim.share(5));
    std::istringstream own(second.str());
    sim.load(own);
    EXPECT_EQ(sim.run_until(9.5).committed_events, 63U);
    EXPECT_EQ(sim.digest(), alone.digest());
  });
}

TEST(Ranks, ADiagnosisHasEveryRanksWorkersAndTheTrafficBetweenThem) {
  on_thread_ranks(2, [](const Ranks& ranks) {
    Simulation sim({.threads = 1, .diagnose = true, .ranks = ranks});
    const auto ring = add_ring(sim, 4);
    sim.run_until(10.5);
    const Diagnosis diagnosis = sim.diagnosis();
    EXPECT_EQ(diagnosis.seconds.size(), 2U);
    EXPECT_GE(diagnosis.traffic.at(0).at(1), 10U);
    EXPECT_GE(diagnosis.traffic.at(1).at(0), 10U);
    for (const auto link : ring) EXPECT_EQ(sim.statistics(link.id()).committed_events, 10U);
  });
}

TEST(Ranks, ThoseThatDifferAreRefusedOnAll) {
  const auto expect_refusal = [](const char* words, void (*host)(Options, bool is_odd)) {
    on_thread_ranks(3, [&](const Ranks& ranks) {
      EXPECT_TRUE(refuses<std::invalid_argument>(
          [&] { host({.threads = 1, .ranks = ranks}, ranks->rank == 2); }, {"rank 2", words}));
    });
  };
  expect_refusal("it has 5 LPs", [](Options options, bool is_odd) {
    Simulation sim(std::move(options));
    add_ring(sim, is_odd ? 5 : 4);
    sim.run_until(1);
  });
  expect_refusal("other states", [](Options options, bool is_odd) {
    Simulation sim(std::move(options));
    sim.add(Link{Address<Link>(LpId{0}), nullptr, is_odd ? 1 : 0});
    sim.run_until(1);
  });
  expect_refusal("its seed is 2", [](Options options, bool is_odd) {
    options.seed = is_odd ? 2 : 1;
    Simulation(std::move(options)).run();
  });
  expect_refusal("runs until 2", [](Options options, bool is_odd) {
    Simulation(std::move(options)).run_until(is_odd ? 2 : 1);
  });
  expect_refusal("injects other events", [](Options options, bool is_odd) {
    Simulation sim(std::move(options));
    const auto ring = add_ring(sim, 3);
    if (is_odd) sim.inject(ring[0], 0.5, Token{});
    sim.run_until(1);
  });
  expect_refusal("saves the simulation", [](Options options, bool is_odd) {
    Simulation sim(std::move(options));
    sim.run_until(1);
    std::ostringstream out;
    is_odd ? sim.save(out) : void(sim.run_until(2));
  });
}

struct Sealed {
  std::function<void()> call;
};
struct Opener {
  void handle(Context& /*ctx*/, const Sealed& /*sealed*/) {}
};

TEST(Ranks, ATypeThatCannotTravelIsNamedBeforeTheRun) {
  on_thread_ranks(2, [](const Ranks& ranks) {
    Simulation sim({.threads = 1, .ranks = ranks});
    sim.inject(sim.add<Opener>(2)[0], 1e9, Sealed{});
    EXPECT_TRUE(refuses<SnapshotError>([&] { sim.run_until(1); }, {"std::function", "Sealed"}));
  });
}

struct Leaker {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, Token{}); }
  void handle(Context& ctx, const Token& /*token*/) const {
    static const int outside = 0;
    ctx.send(Address<Leaker>(LpId{0}), 1.0, Token{&outside});
  }
};

TEST(Ranks, APointerThatCannotTravelEndsTheRunOnAll) {
  on_thread_ranks(3, [](const Ranks& ranks) {
    Simulation sim({.threads = 1, .ranks = ranks});
    sim.add<Leaker>(3);
    EXPECT_TRUE(refuses<SnapshotError>([&] { sim.run_until(5); }, {"int const*", "Token"}));
  });
}

TEST(Ranks, AnInterruptionOrAFailedSinkOnOneEndsTheRunOnAll) {
  on_thread_ranks(2, [](const Ranks& ranks) {
    Simulation sim({.threads = 1, .ranks = ranks});
    add_ring(sim, 4);
    int heard = 0;
    bool throws = false;
    sim.on_output<int>([&](int /*passes*/) {
      if (ranks->rank == 1 && std::exchange(throws, false)) throw std::runtime_error("full");
      if (++heard == 100 && ranks->rank == 1) sim.interrupt();
    });
    const Report report = sim.run();
    EXPECT_EQ(report.stop_reason, StopReason::interrupted);
    EXPECT_EQ(report.committed_events, static_cast<std::uint64_t>(heard));
    throws = true;
    EXPECT_TRUE(refuses<std::runtime_error>([&] { sim.run(); }, {"full"}));
  });
}

struct Doubler {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, Token{}); }
  void handle(Context& ctx, const Token& token) const {
    for (const std::uint32_t lp : {0U, 1U}) ctx.send(Address<Doubler>(LpId{lp}), 0, token);
  }
};

TEST(Ranks, EventsThatMultiplyWithNoDelayAreRefused) {
  on_thread_ranks(2, [](const Ranks& ranks) {
    Simulation sim({.threads = 1, .zero_delay_backlog = 5000, .ranks = ranks});
    sim.add<Doubler>(2);
    EXPECT_TRUE(refuses<RunError>([&] { sim.run(); }, {"t=1", "5000 zero-delay events"}));
  });
}

}  // namespace
}  // namespace tidewarp::test
