#include "tidewarp/app/model.hpp"

#include <gtest/gtest.h>

#include "tests/refusal.hpp"

namespace tidewarp::app {
namespace {

using test::refuses;

TEST(Parameters, DefaultsAreKeptToTheLastBit) {
  const Settings settings({integer("n", -9'007'199'254'740'991, -1e18, 0, ""),
                           real("third", 1.0 / 3, 0, 1, ""), real("tiny", 1e-300, 0, 1, ""),
                           integers("ns", {1, 20}, 0, 99, ""), reals("none", {}, 0, 1, ""),
                           choice("way", "up", {"down", "up"}, ""), text("path", "a, b", "")});
  EXPECT_EQ(settings.integer("n"), -9'007'199'254'740'991);
  EXPECT_EQ(settings.real("third"), 1.0 / 3);
  EXPECT_EQ(settings.real("tiny"), 1e-300);
  EXPECT_EQ(settings.integers("ns"), (std::vector<std::int64_t>{1, 20}));
  EXPECT_TRUE(settings.reals("none").empty());
  EXPECT_EQ(settings.choice("way"), "up");
  EXPECT_EQ(settings.text("path"), "a, b");
  EXPECT_FALSE(settings.given("n"));
}

TEST(Parameters, AWholeNumberThatWouldBeRoundedIsRefused) {
  const std::vector parameters{integer("n", 0, 0, 1e30, "")};
  EXPECT_TRUE(refuses<InputError>([&] { Settings(parameters, {{"n", "9007199254740993"}}); },
                                  {"from 0 to 9007199254740991"}));
}

TEST(Parameters, AFaultOfTheModelIsNamed) {
  const auto declaring = [](const std::vector<Parameter>& parameters) {
    return [parameters] { (void)Settings(parameters); };
  };
  const Parameter n = integer("n", 1, 0, 9, "");
  using std::logic_error;
  EXPECT_TRUE(refuses<logic_error>(declaring({n, n}), {"'n' twice"}));
  EXPECT_TRUE(refuses<logic_error>(declaring({real("x", 2, 0, 1, "")}), {"bad default", "'x'"}));
  EXPECT_TRUE(refuses<logic_error>(declaring({choice("c", "z", {"a"}, "")}), {"bad default"}));
  EXPECT_TRUE(refuses<logic_error>(declaring({text("a=b", "", "")}), {"'a=b'"}));
  const Settings settings({n});
  EXPECT_TRUE(refuses<logic_error>([&] { (void)settings.real("n"); }, {"'n' as a real"}));
  EXPECT_TRUE(refuses<logic_error>([&] { (void)settings.integer("m"); }, {"'m'", "declare"}));
}

struct Clock {
  int ticks = 0;

  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, 0); }
  void handle(Context& ctx, int /*tick*/) {
    ++ticks;
    start(ctx);
  }
};

TEST(PlainRun, SimulatesInStagesAndNeverPastItsEnd) {
  app::Run run({.threads = 1}, 10.5);
  const auto clock = run.simulation().add(Clock{});
  EXPECT_EQ(run.simulate(3.5).committed_events, 3U);
  EXPECT_EQ(run.simulate(100).time, 10.5);
  EXPECT_EQ(run.simulation()[clock].ticks, 10);
  EXPECT_EQ(run.new_simulation().size(), 0U);
}

}  // namespace
}  // namespace tidewarp::app
