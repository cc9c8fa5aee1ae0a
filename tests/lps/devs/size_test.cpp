// Sizes at which a recursion would overflow the stack, or a quadratic pass would not end.

#include "tests/lps/devs/parts.hpp"

namespace tidewarp::devs::test {
namespace {

/// Passes each value on one time unit later, plus one.
struct Stage {
  using In = Input<"in", int>;
  using Out = Output<"out", int>;
  using Ports = devs::Ports<In, Out>;

  bool holding = false;
  int value = 0;

  [[nodiscard]] Time time_advance() const { return holding ? 1 : never; }
  void output(Outputs<Ports>& outputs) const { outputs.put(Out{}, value + 1); }
  void internal(Step& /*step*/) { holding = false; }
  void external(Step& /*step*/, In /*port*/, int given) { *this = {true, given}; }
  void external(Step& /*step*/, const Bag<Ports>& bag) { *this = {true, bag[In{}].back()}; }
};

Coupled with_ports(const Coupled& coupled) {
  coupled.input<int>("in");
  coupled.output<int>("out");
  return coupled;
}

/// Couples what `make` adds in series, from the parent's input to its output.
void add_series(const Coupled& parent, int count,
                const std::function<Component(const std::string&)>& make) {
  Port last = parent["in"];
  for (int i = 0; i < count; ++i) {
    const Component next = make("s" + std::to_string(i));
    parent.connect(last, next["in"]);
    last = next["out"];
  }
  parent.connect(last, parent["out"]);
}

using Seen = std::vector<std::pair<Time, int>>;

/// What comes out when 0 goes in at time 0, on the flattened model and the hierarchical simulator.
void expect_answer(Model& model, const Seen& expected, bool hierarchical_too = true) {
  Seen seen;
  model.observe<int>(model.top()["out"],
                     [&](Time time, int value) { seen.emplace_back(time, value); });
  Simulation simulation(one_thread());
  Flattened(model, simulation).inject(model.top()["in"], 0, 0);
  simulation.run();
  EXPECT_EQ(std::exchange(seen, {}), expected);
  if (!hierarchical_too) return;
  HierarchicalSimulator simulator(model);
  simulator.inject(model.top()["in"], 0, 0);
  simulator.run();
  EXPECT_EQ(seen, expected);
}

TEST(DevsSize, AMillionAtomicsBuildAndRun) {
  Model model("top", Formalism::classic);
  add_series(with_ports(model.top()), 1000, [&](const std::string& name) {
    const Coupled row = with_ports(model.top().add_coupled(name));
    add_series(row, 1000, [&](const std::string& stage) { return row.add(stage, Stage{}); });
    return row;
  });
  expect_answer(model, {{1e6, 1'000'000}});
}

TEST(DevsSize, AModelNested100000DeepBuildsRunsAndIsDrawn) {
  for (const Formalism formalism : {Formalism::classic, Formalism::parallel}) {
    constexpr int depth = 100'000;
    Model model("top", formalism);
    Coupled level = with_ports(model.top());
    for (int i = 0; i < depth; ++i) {
      const Coupled child = with_ports(level.add_coupled("c"));
      level.connect(level["in"], child["in"], [](int value) { return value + 1; });
      level.connect(child["out"], level["out"]);
      level = child;
    }
    add_series(level, 1, [&](const std::string& name) { return level.add(name, Stage{}); });
    expect_answer(model, {{1, depth + 1}});
    EXPECT_LT(model.dot().size(), 300U * depth);
  }
}

TEST(DevsSize, AnAtomicOnEachOf200000LevelsReachesTheTopInLinearTime) {
  constexpr int depth = 200'000;  // Route by route, that is 2e10 couplings.
  Model model("top", Formalism::classic);
  Coupled level = with_ports(model.top());
  for (int i = 0; i < depth; ++i) {
    const Coupled child = with_ports(level.add_coupled("c"));
    add_series(level, 1, [&](const std::string& name) { return level.add(name, Stage{}); });
    level.connect(level["in"], child["in"]);
    level.connect(child["out"], level["out"]);
    level = child;
  }
  expect_answer(model, Seen(depth, {1, 1}), false);
}

/// The innermost of 64 levels, to whose input there are 2^63 ways.
Coupled add_doubling_levels(const Model& model) {
  Coupled level = with_ports(model.top());
  level.input<int>("twin");
  for (int i = 0; i < 64; ++i) {
    const Coupled child = with_ports(level.add_coupled("c"));
    child.input<int>("twin");
    for (const char* from : {"in", "twin"}) {
      for (const char* to : {"in", "twin"}) level.connect(level[from], child[to]);
    }
    level = child;
  }
  return level;
}

TEST(DevsSize, ExponentiallyManyWaysToNowhereCostNothing) {
  Model model("top", Formalism::classic);
  add_doubling_levels(model);
  expect_answer(model, {}, false);
}

TEST(DevsSize, ExponentiallyManyWaysToAnAtomicAreRefused) {
  Model model("top", Formalism::classic);
  const Coupled innermost = add_doubling_levels(model);
  innermost.connect(innermost["in"], innermost.add("stage", Stage{})["in"]);
  EXPECT_EQ(error_of<ModelError>([&] { model.check(); }),
            "the couplings flatten to more than 100000000 links; the limit is passed at top[in]");
}

}  // namespace
}  // namespace tidewarp::devs::test
