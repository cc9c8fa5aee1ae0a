#include "tidewarp/event_functions.hpp"

#include <gtest/gtest.h>

#include <string>

namespace tidewarp {
namespace {

struct Desk {
  Address<FunctionLp<Desk>> other{};
  std::string log{};
};

void note(Desk& desk, Context& context, const std::string& text) {
  desk.log += text + "@" + std::to_string(static_cast<int>(context.now())) + " ";
}

void ring(Desk& desk, Context& context) {
  call<note>(context, 1, "own");
  if (desk.other) call<note>(context, desk.other, 2, "other");
}

void start(Desk& desk, Context& context) {
  if (desk.other) call<ring>(context, 3);
}

TEST(EventFunctions, AreCalledAtTheirTimesOnTheirLpsWithTheirArguments) {
  Simulation simulation({.threads = 1});
  const auto second = simulation.add(FunctionLp<Desk>{});
  const auto first = simulation.add(FunctionLp<Desk>{{.other = second}});
  simulation.inject(second, 7, Call<ring>{});
  simulation.run();
  EXPECT_EQ(simulation[first].state.log, "own@4 ");
  EXPECT_EQ(simulation[second].state.log, "other@5 own@8 ");
}

}  // namespace
}  // namespace tidewarp
