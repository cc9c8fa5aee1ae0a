#include <gtest/gtest.h>

#include <memory>

#include "tests/kernel/toys.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {
namespace {

/// Whether the check mode names the LP that does `act`, which is given a count kept outside it.
testing::AssertionResult caught(const std::function<void(Context&, Puppet&, int)>& act) {
  Simulation sim({.check = true});
  add_hoppers(sim, 4);
  const auto lp = sim.add(Puppet{});
  sim.name(lp, "culprit");
  int outside = 0;
  sim.inject(lp, 2.5, Act([&](Context& ctx, Puppet& self) { act(ctx, self, ++outside); }));
  return refuses<RunError>([&] { sim.run_until(3); }, {"LP 4 (culprit) at t=2.5", "outside"});
}

TEST(CheckMode, NamesAnLpWhoseEffectsDependOnOutsideState) {
  EXPECT_TRUE(
      caught([](Context& ctx, Puppet& self, int n) { ctx.send(ctx.self(self), n, say("")); }));
  EXPECT_TRUE(caught(
      [](Context& ctx, Puppet& self, int n) { ctx.schedule(self, 1.0, say(""), Priority{n}); }));
  EXPECT_TRUE(caught([](Context& ctx, Puppet&, int n) {
    ctx.send(Address<Hopper>(static_cast<LpId>(n)), 1.0, Hop{});
  }));
  EXPECT_TRUE(caught([](Context& ctx, Puppet&, int n) {
    if (n == 1) ctx.random()();
  }));
  EXPECT_TRUE(caught([](Context& ctx, Puppet&, int n) {
    if (n == 1) ctx.stop();
  }));
  EXPECT_TRUE(caught([](Context&, Puppet&, int n) {
    if (n == 1) throw std::runtime_error("only once");
  }));
}

/// A copy of it shares the count with the original: the commonest way to break the rules.
struct Sharer {
  enum class Leak { state, message, record };

  void handle(Context& ctx, const Leak& leak) {
    const int count = ++*shared;
    if (leak == Leak::state) seen = count;
    if (leak == Leak::message) ctx.send(ctx.self(*this), 1.0, count);
    if (leak == Leak::record) ctx.emit(count);
  }
  void handle(Context& /*ctx*/, const int& /*count*/) const {}
  bool operator==(const Sharer&) const = default;

  std::shared_ptr<int> shared = std::make_shared<int>(0);
  int seen = 0;
};

TEST(CheckMode, ComparesStatesMessagesAndRecords) {
  for (const auto leak : {Sharer::Leak::state, Sharer::Leak::message, Sharer::Leak::record}) {
    Simulation sim({.check = true});
    sim.inject(sim.add(Sharer{}), 1.0, leak);
    sim.on_output<int>([](int) {});
    EXPECT_TRUE(refuses<RunError>([&] { sim.run(); }, {"Sharer", "t=1", "outside"}));
  }
}

TEST(CoastForward, NamesAnLpThatDoesNotRepeatItselfAndEndsTheSimulation) {
  Simulation sim({.threads = 2,
                  .engine = Engine::emulated,
                  .checkpoint_interval = 8,
                  .optimism = Optimism::plain});
  const auto lps = sim.add<Puppet>(2);
  sim.name(lps, "culprit");
  std::uint64_t outside = 0;
  for (const auto lp : lps) {
    sim.inject(lp, 0.0, repeat(500, 1.0, [&](Context& ctx, Puppet&) {
                 ctx.random() = Random(++outside);
                 ctx.send(lps[1 - index(ctx.id())], 0.5, say(""));
               }));
  }
  EXPECT_TRUE(refuses<std::logic_error>([&] { sim.run(); }, {"culprit", "outside", "check"}));
  EXPECT_TRUE(refuses<std::logic_error>([&] { sim.run(); }, {"no sound state"}));
}

}  // namespace
}  // namespace tidewarp::test
