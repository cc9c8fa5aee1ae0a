#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <memory>

#include "tests/kernel/census.hpp"
#include "tests/kernel/toys.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {
namespace {

std::function<void()> making(const Options& options) {
  return [options] { const Simulation sim(options); };
}

TEST(Building, OptionsPastTheirLimitsAreRefused) {
  using Bad = std::invalid_argument;
  EXPECT_TRUE(refuses<Bad>(making({.threads = max_threads + 1}), {"1024"}));
  EXPECT_TRUE(refuses<Bad>(making({.zero_delay_limit = 16'000'001}), {"zero_delay_limit"}));
  EXPECT_TRUE(refuses<Bad>(making({.checkpoint_interval = 1'000'001}), {"checkpoint_interval"}));
  EXPECT_TRUE(refuses<Bad>(making({.engine = Engine::emulated, .emulation = {.latency_ns = -1}})));
  EXPECT_TRUE(
      refuses<Bad>(making({.engine = Engine::emulated, .emulation = {.jitter = std::nan("")}})));
}

TEST(Building, TheEngineFollowsTheThreads) {
  EXPECT_EQ(Simulation({.threads = 1}).options().engine, Engine::sequential);
  EXPECT_EQ(Simulation({.threads = 2}).options().engine, Engine::optimistic);
  EXPECT_EQ(Simulation({.threads = 2, .check = true}).options().engine, Engine::sequential);
  EXPECT_GE(Simulation().options().threads, 1U);
}

TEST(Building, MisuseIsRefusedAndLosesNothing) {
  Simulation sim({.threads = 1});
  const auto lps = sim.add<Puppet>(2);
  const Address<Puppet> absent(LpId{2});
  using Misuse = std::logic_error;
  EXPECT_TRUE(refuses<Misuse>([&] { sim.add<Hop>(max_lps); }, {"1073741824"}));
  EXPECT_TRUE(refuses<Misuse>([&] { sim.add<Hop>(~std::size_t{0}); }));
  EXPECT_TRUE(refuses<std::out_of_range>([&] { (void)lps[2]; }));
  EXPECT_TRUE(refuses<std::out_of_range>([&] { (void)lps.position(absent.id()); }));
  EXPECT_TRUE(refuses<Misuse>([&] { (void)sim[absent]; }));
  EXPECT_TRUE(refuses<Misuse>([&] { (void)sim[Address<Hopper>(LpId{0})]; }, {"Hopper", "Puppet"}));
  EXPECT_TRUE(refuses<Misuse>([&] { (void)sim.statistics(absent.id()); }));
  EXPECT_TRUE(refuses<Misuse>([&] { sim.name(absent, "x"); }));
  EXPECT_TRUE(refuses<Misuse>([&] { sim.place(lps, {.weight = -1}); }, {"weight"}));
  EXPECT_TRUE(refuses<Misuse>([&] { sim.inject(absent, 1.0, say("?")); }));
  EXPECT_TRUE(refuses<Misuse>([&] { sim.inject(Address<Hopper>(LpId{0}), 1.0, Hop{}); }));
  EXPECT_TRUE(refuses<Misuse>([&] { sim.inject(lps[0], std::nan(""), say("?")); }));
  EXPECT_TRUE(refuses<Misuse>([&] { sim.run_until(std::nan("")); }));

  sim.inject(lps[0], 1.0, say("."));
  EXPECT_EQ(sim.run().committed_events, 1U);
  EXPECT_TRUE(refuses<Misuse>([&] { sim.place(lps, {}); }, {"start"}));
  EXPECT_EQ(sim.size(), 2U);
}

TEST(Building, AConstructorThatThrowsAddsNoLpAndLeaksNone) {
  struct Fragile {
    explicit Fragile(const std::shared_ptr<int>& made) : owner(made) {
      if (++*made == 3) throw std::runtime_error("third");
    }
    std::shared_ptr<int> owner;
  };
  const auto made = std::make_shared<int>(0);
  Simulation sim({.threads = 1});
  EXPECT_TRUE(refuses<std::runtime_error>([&] { sim.add<Fragile>(5, made); }, {"third"}));
  EXPECT_EQ(sim.size(), 0U);
  EXPECT_EQ(made.use_count(), 1);
}

TEST(Building, LpsThatCannotFitInMemoryAreRefusedAtOnce) {
  Simulation sim({.threads = 1});
  using Mebibyte = std::array<char, std::size_t{1} << 20U>;
  EXPECT_TRUE(refuses<std::length_error>([&] { sim.add<Mebibyte>(max_lps); }, {"MiB"}));
  EXPECT_EQ(sim.size(), 0U);
}

TEST(Building, SharedDataIsNeverCopiedAndLivesAsLongAsTheSimulation) {
  struct Reader {
    const Counted* data;
  };
  Census census;
  {
    Simulation sim({.threads = 1});
    sim.add<Reader>(10, Reader{sim.share(Counted(&census))});
    sim.run();
    EXPECT_EQ(census.live(), 1);
  }
  EXPECT_EQ(census.live(), 0);
  EXPECT_EQ(census.copies(), 0);
}

TEST(Building, AnLpAndAMessageMayHaveTheirOwnOperatorNew) {
  struct Pooled {
    static void* operator new(std::size_t bytes) { return ::operator new(bytes); }
    static void operator delete(void* memory) { ::operator delete(memory); }
    void handle(Context& /*ctx*/, const Pooled& other) { sum += other.sum; }
    int sum;
  };
  Simulation sim({.threads = 1});
  const auto one = sim.add(Pooled{1});
  const auto many = sim.add<Pooled>(2, Pooled{2});
  sim.inject(one, 1.0, Pooled{10});
  sim.inject(many[1], 1.0, Pooled{20});
  sim.run();
  EXPECT_EQ(sim[one].sum, 11);
  EXPECT_EQ(sim[many[1]].sum, 22);
}

TEST(Building, ASinkMayOwnWhatCannotBeCopied) {
  Simulation sim({.threads = 1});
  auto file = std::make_unique<std::string>();
  const std::string& written = *file;
  sim.on_output<std::string>([own = std::move(file)](const std::string& text) { *own += text; });
  sim.inject(sim.add(Puppet{}), 1.0, repeat(2, 1.0, say("ab")));
  sim.run();
  EXPECT_EQ(written, "abab");
}

TEST(Building, AStateNeverMovesAndKeepsItsAlignment) {
  struct alignas(64) Aligned {
    char byte;
  };
  Simulation sim({.threads = 3, .engine = Engine::emulated});
  const auto first = sim.add(Puppet{});
  const Puppet* place = &sim[first];
  const auto aligned = sim.add<Aligned>(1000);
  add_hoppers(sim, 1000);
  sim.run_until(2);
  EXPECT_EQ(&sim[first], place);
  EXPECT_EQ(reinterpret_cast<std::uintptr_t>(&sim[aligned[777]]) % 64, 0U);
}

TEST(Building, AnLpIsNamedByItsTypeOrByTheHost) {
  Simulation sim({.threads = 1});
  sim.add(Puppet{});
  const auto wards = sim.add<Puppet>(3);
  sim.name(wards, [](std::size_t position) { return "ward " + std::to_string(position); });
  sim.name(wards[0], "reception");
  EXPECT_NE(sim.name_of(LpId{0}).find("Puppet"), std::string::npos);
  EXPECT_EQ(sim.name_of(LpId{1}), "reception");
  EXPECT_EQ(sim.name_of(LpId{3}), "ward 2");
}

TEST(Limits, AnEndlessZeroDelayLoopEndsAtTheDefaultLimit) {
  struct Spinner {
    void handle(Context& ctx, const Hop& hop) const { ctx.send(ctx.self(*this), 0.0, hop); }
  };
  for (const unsigned threads : {1U, 2U}) {
    Simulation sim({.threads = threads});
    sim.inject(sim.add(Spinner{}), 3.0, Hop{});
    EXPECT_TRUE(refuses<RunError>([&] { sim.run(); }, {"Spinner", "t=3", "10000000"}));
  }
}

/// The worker of each of eight LPs, as digits.
std::string layout(Options options, const std::function<void(Simulation&)>& hint = {}) {
  options.engine = Engine::emulated;
  Simulation sim(options);
  const auto lps = sim.add<Puppet>(8);
  if (hint) hint(sim);
  sim.run();
  std::string digits;
  for (const auto lp : lps) digits += std::to_string(sim.worker_of(lp.id()));
  return digits;
}

TEST(Partition, PlacesLpsAsAsked) {
  EXPECT_EQ(layout({.threads = 4, .partition = Partition::block}), "00112233");
  EXPECT_EQ(layout({.threads = 3, .partition = Partition::round_robin}), "01201201");
  const auto last_first = [](LpId lp, unsigned workers) { return lp < LpId{3} ? workers - 1 : 0; };
  EXPECT_EQ(layout({.threads = 5, .partition_map = last_first}), "44400000");
}

TEST(Partition, RefusesAMapToAWorkerThatIsNotThere) {
  const auto past = [](LpId, unsigned workers) { return workers; };
  EXPECT_TRUE(
      refuses<std::logic_error>([&] { layout({.threads = 2, .partition_map = past}); }, {"LP 0"}));
}

TEST(Partition, AutomaticBalancesWeightsAndKeepsUnbreakableBonds) {
  EXPECT_EQ(layout({.threads = 2}), "00001111");
  EXPECT_EQ(layout({.threads = 2}, [](Simulation& sim) { sim.place({LpId{0}, 2}, {.weight = 3}); }),
            "00111111");
  EXPECT_EQ(
      layout({.threads = 2},
             [](Simulation& sim) { sim.place({LpId{1}, 5}, {.bond = Placement::unbreakable}); }),
      "00000011");
}

TEST(Partition, ACautiousLpIsNotRolledBackByStragglers) {
  const auto rollbacks_of_counter = [](bool cautious) {
    Simulation sim({.threads = 4,
                    .engine = Engine::emulated,
                    .partition = Partition::round_robin,
                    .emulation = {.jitter = 3}});
    const auto counter = sim.add(Puppet{});
    sim.place(counter, {.cautious = cautious});
    for (const auto lp : sim.add<Puppet>(3)) {
      sim.inject(lp, 0.0, repeat(300, 1.0, [=](Context& ctx, Puppet&) {
                   ctx.send(counter, ctx.random().uniform(), say("."));
                 }));
    }
    sim.run();
    EXPECT_EQ(sim[counter].log.size(), 900U);
    return sim.statistics(counter.id()).rollbacks();
  };
  EXPECT_GT(rollbacks_of_counter(false), 0U);
  EXPECT_EQ(rollbacks_of_counter(true), 0U);
}

}  // namespace
}  // namespace tidewarp::test
