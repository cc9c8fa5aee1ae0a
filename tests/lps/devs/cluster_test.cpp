// Atomics that share an LP. equivalence_test.cpp holds their traces to the hierarchical simulator.

#include <set>

#include "tests/lps/devs/parts.hpp"

namespace tidewarp::devs::test {
namespace {

/// Coupled models of a source that feeds two probes.
std::vector<Atomic<Probe>> add_triples(const Model& model, int count) {
  std::vector<Atomic<Probe>> probes;
  for (int i = 0; i < count; ++i) {
    const Coupled triple = model.top().add_coupled("triple" + std::to_string(i));
    const auto source = triple.add("source", Source{i, {1}});
    for (const char* name : {"left", "right"}) {
      triple.connect(source["out"], probes.emplace_back(triple.add(name, Probe{}))["in"]);
    }
  }
  return probes;
}

std::size_t lps_of(const Model& model) {
  Simulation simulation(one_thread());
  const Flattened flattened(model, simulation);
  return simulation.size();
}

TEST(DevsCluster, ASmallModelHasAnLpForEachAtomic) {
  const Model model("top", Formalism::classic);
  add_triples(model, 170);
  EXPECT_EQ(lps_of(model), 510U);
}

TEST(DevsCluster, ALargeModelHasOneForEachCoupledGroup) {
  const Model model("top", Formalism::classic);
  const auto probes = add_triples(model, 1000);
  Simulation simulation(one_thread());
  const Flattened flattened(model, simulation);
  EXPECT_EQ(simulation.size(), 1000U);
  EXPECT_EQ(simulation.name_of(flattened.lp_of(probes[15])),
            "top.triple7.source to top.triple7.right");
  EXPECT_EQ(simulation.run().committed_events, 1000U);
  EXPECT_EQ(flattened[probes[15]].log, "(7)");
}

TEST(DevsCluster, TheModellerSetsItsSizeAndAnAtomicWithHintsStaysAlone) {
  Model alone("top", Formalism::classic);
  add_triples(alone, 1000);
  alone.atomics_per_lp(1);
  EXPECT_EQ(lps_of(alone), 3000U);

  Model hinted("top", Formalism::classic);
  add_triples(hinted, 2).back().place({.weight = 5});
  EXPECT_EQ(error_of<ModelError>([&] { hinted.atomics_per_lp(65); }),
            "top cannot have 65 atomics in an LP; the limit is 64");
  hinted.atomics_per_lp(64);
  EXPECT_EQ(lps_of(hinted), 3U);
}

/// Sends what it draws: 16 bytes aligned to 8, which travel to a cluster as bytes.
struct alignas(64) Drawer {
  struct Draw {
    std::uint64_t bits;
    Time time;
  };
  using In = Input<"in", Draw>;
  using Out = Output<"out", Draw>;
  using Ports = devs::Ports<In, Out>;

  const Time delay;  // So that it cannot be assigned to.
  bool sent = false;
  Draw own{};
  Draw got{};

  void start(Step& step) { own = {step.random()(), delay}; }
  [[nodiscard]] Time time_advance() const { return sent ? never : 1; }
  void output(Outputs<Ports>& outputs) const { outputs.put(Out{}, own); }
  void internal(Step& /*step*/) { sent = true; }
  void external(Step& /*step*/, In /*port*/, const Draw& draw) { got = draw; }
};

TEST(DevsCluster, CarriesValuesWholeAndNoTwoAtomicsOrLpsShareAStream) {
  Model model("top", Formalism::classic);
  model.atomics_per_lp(2);
  std::vector<Atomic<Drawer>> row;
  for (std::size_t i = 0; i < 5; ++i) {
    row.push_back(model.top().add("d" + std::to_string(i), Drawer{0.5 * static_cast<Time>(i)}));
    if (i > 0) model.top().connect(row[i - 1]["out"], row[i]["in"]);
  }
  Simulation simulation({.threads = 1, .check = true});
  const Flattened first(model, simulation);
  const Flattened second(model, simulation);
  ASSERT_EQ(simulation.size(), 6U);
  simulation.run();

  std::set<std::uint64_t> draws;
  for (std::size_t i = 0; i < row.size(); ++i) {
    EXPECT_EQ(first[row[i]].own.bits, Random(1, first_stream + i)());
    EXPECT_EQ(reinterpret_cast<std::uintptr_t>(&first[row[i]]) % 64, 0U);
    draws.insert({first[row[i]].own.bits, second[row[i]].own.bits, Random(1, i)()});
    if (i == 0) continue;
    EXPECT_EQ(second[row[i]].got.bits, second[row[i - 1]].own.bits);
    EXPECT_EQ(second[row[i]].got.time, 0.5 * static_cast<Time>(i - 1));
  }
  EXPECT_EQ(draws.size(), 15U);
}

/// Counts outside itself.
struct Leaky {
  using Ports = devs::Ports<Input<"in", int>>;

  int* counter;
  int seen = 0;

  [[nodiscard]] Time time_advance() const { return never; }
  void internal(Step& /*step*/) {}
  void external(Step& /*step*/, Input<"in", int> /*port*/, int /*value*/) { seen = ++*counter; }
  bool operator==(const Leaky&) const = default;
};

TEST(DevsCluster, TheCheckModeFindsAnAtomicWithStateOutsideItself) {
  for (const unsigned most : {1U, 2U}) {
    int counter = 0;
    Model model("top", Formalism::classic);
    model.atomics_per_lp(most);
    const auto leaky = model.top().add("leaky", Leaky{&counter});
    model.top().connect(model.top().add("source", Source{1, {1}})["out"], leaky["in"]);
    Simulation simulation({.threads = 1, .check = true});
    const Flattened flattened(model, simulation);
    const std::string error = error_of<RunError>([&] { simulation.run(); });
    EXPECT_TRUE(error.starts_with("LP 0 (top.leaky")) << error;
  }
}

}  // namespace
}  // namespace tidewarp::devs::test
