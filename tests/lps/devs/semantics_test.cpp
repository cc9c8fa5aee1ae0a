// What the formalisms say, on cases small enough to work out on paper.

#include <cmath>

#include "tests/lps/devs/parts.hpp"
#include "tests/optimisms.hpp"

namespace tidewarp::devs::test {
namespace {

constexpr std::array both_formalisms{Formalism::classic, Formalism::parallel};

void expect_log(const Model& model, Atomic<Probe> probe, const std::string& log) {
  on_both_simulators(model, probe, [&](const Probe& state) { EXPECT_EQ(state.log, log); });
}

Atomic<Source> feed(const Coupled& parent, const Component& target, Source source) {
  const std::string name = "source" + std::to_string(source.value);
  const auto added = parent.add(name, std::move(source));
  parent.connect(added["out"], target["in"]);
  return added;
}

TEST(ClassicDevs, SelectDecidesATieBetweenAnInputAndAnInternalEvent) {
  for (const bool source_first : {true, false}) {
    Model model("top", Formalism::classic);
    const auto probe = model.top().add("probe", Probe{.sigma = 2});
    const auto source = feed(model.top(), probe, {7, {2}});
    if (source_first) model.top().select({source, probe});
    expect_log(model, probe, source_first ? "(7)i" : "i(7)");
  }
}

TEST(ClassicDevs, AnAtomicThatBecomesImminentWithinAnInstantOvertakesLaterRanks) {
  Model model("top", Formalism::classic);
  const Coupled top = model.top();
  const auto relay = top.add("relay", Probe{.response = 0});
  const auto probe = top.add("probe", Probe{});
  feed(top, relay, {1, {5}});
  feed(top, probe, {2, {5}});
  top.connect(relay["out"], probe["in"]);
  expect_log(model, probe, "(1)(2)");
}

TEST(ClassicDevs, AnInputCanPutOffAnInternalEventThatWasDueAtOnce) {
  Model model("top", Formalism::classic);
  const auto probe = model.top().add("probe", Probe{.sigma = 0, .response = 3});
  const auto source = feed(model.top(), probe, {1, {0}});
  model.top().select({source, probe});
  on_both_simulators(model, probe, [](const Probe& state) {
    EXPECT_EQ(state.log, "(1)i");
    EXPECT_EQ(state.elapsed, (std::vector<Time>{0, 3}));
  });
}

TEST(ParallelDevs, ABagIsInTheOrderOfItsSendersRanks) {
  Model model("top", Formalism::parallel);
  const auto probe = model.top().add("probe", Probe{});
  const auto one = feed(model.top(), probe, {1, {4, 0}});
  const auto two = feed(model.top(), probe, {2, {4}});
  const auto three = feed(model.top(), probe, {3, {4, 0}});
  model.top().select({three, probe, one, two});
  expect_log(model, probe, "(312)(31)");
}

TEST(ParallelDevs, TheDefaultConfluentIsInternalThenExternalWithNoElapsedTime) {
  Model model("top", Formalism::parallel);
  const auto probe = model.top().add("probe", Probe{.sigma = 2});
  feed(model.top(), probe, {7, {2}});
  on_both_simulators(model, probe, [](const Probe& state) {
    EXPECT_EQ(state.log, "i(7)");
    EXPECT_EQ(state.elapsed, (std::vector<Time>{2, 0}));
  });
}

struct InputFirst : Probe {
  void confluent(Step& step, const Bag<Ports>& bag) {
    external(step, bag);
    internal(step);
  }
};

TEST(ParallelDevs, AnAtomicsOwnConfluentFunctionIsUsed) {
  Model model("top", Formalism::parallel);
  const auto probe = model.top().add("probe", InputFirst{{.sigma = 2}});
  feed(model.top(), probe, {7, {2}});
  on_both_simulators(model, probe, [](const Probe& state) { EXPECT_EQ(state.log, "(7)i"); });
}

TEST(ParallelDevs, AnAtomicMayBeCoupledToItself) {
  Model model("top", Formalism::parallel);
  const auto probe = model.top().add("probe", Probe{.sigma = 1, .last = 5});
  model.top().connect(probe["out"], probe["in"]);
  expect_log(model, probe, "i(5)");
}

TEST(DevsTime, TheElapsedTimeAtATieIsTheTimeAdvanceExactly) {
  static_assert((0.1 + 0.2) - 0.1 != 0.2);
  Model model("top", Formalism::classic);
  const auto probe = model.top().add("probe", Probe{.response = 0.2});
  model.top().select({feed(model.top(), probe, {1, {0.1, 0.2}}), probe});
  on_both_simulators(model, probe, [](const Probe& state) {
    EXPECT_EQ(state.elapsed, (std::vector<Time>{0.1, 0.2, 0.2}));
  });
}

TEST(DevsTime, AnAtomicThatKeepsItsRemainingTimeIsDueWhenItWas) {
  static_assert(0.2 + (0.9 - 0.2) != 0.9);
  for (const Formalism formalism : both_formalisms) {
    Model model("top", formalism);
    const auto probe = model.top().add("probe", Probe{.sigma = 0.9});
    feed(model.top(), probe, {1, {0.2}});
    std::vector<Time> times;
    model.observe<int>(probe["out"], [&](Time time, int /*value*/) { times.push_back(time); });
    expect_log(model, probe, "(1)i");
    EXPECT_EQ(times, (std::vector<Time>{0.9, 0.9}));
  }
}

/// In each formalism, with the atomics on LPs of their own and on one.
template <class Test>
void in_each_arrangement(Test test) {
  for (const Formalism formalism : both_formalisms) {
    for (const unsigned most : {1U, 2U}) {
      Model model("top", formalism);
      model.atomics_per_lp(most);
      test(model);
    }
  }
}

TEST(DevsTime, ABadTimeAdvanceIsARunErrorThatNamesTheComponent) {
  for (const Time advance : {-0.5, std::nan("")}) {
    in_each_arrangement([&](const Model& model) {
      const auto probe = model.top().add("probe", Probe{.response = advance});
      feed(model.top(), probe, {1, {4.25}});
      const std::string reason =
          advance < 0 ? "time advance -0.5 is negative" : "time advance is NaN";

      EXPECT_EQ(error_of<RunError>([&] { HierarchicalSimulator(model).run(); }),
                "top.probe at t=4.25: " + reason);
      for (const unsigned threads : {1U, 2U}) {
        for (const Optimism optimism : tidewarp::test::optimisms) {
          Simulation simulation({.threads = threads, .optimism = optimism});
          const Flattened flattened(model, simulation);
          EXPECT_EQ(error_of<RunError>([&] { simulation.run(); }),
                    "LP 0 (top.probe) at t=4.25: " + reason);
        }
      }
    });
  }
}

TEST(DevsTime, AnEndlessLoopOfZeroTimeAdvancesIsARunError) {
  in_each_arrangement([](const Model& model) {
    const auto ping = model.top().add("ping", Probe{.sigma = 1, .response = 0});
    const auto pong = model.top().add("pong", Probe{.response = 0});
    model.top().connect(ping["out"], pong["in"]);
    model.top().connect(pong["out"], ping["in"]);
    const Options options{.threads = 1, .zero_delay_limit = 100};

    HierarchicalSimulator simulator(model, options);
    EXPECT_THROW(simulator.run(), RunError);
    EXPECT_THROW(simulator.run(), std::logic_error);
    Simulation simulation(options);
    const Flattened flattened(model, simulation);
    EXPECT_THROW(simulation.run(), RunError);
  });
}

/// top[in] -> (length) -> inner[in] -> relay -> inner[out] -> (times ten) -> top[out]
struct Pipeline {
  explicit Pipeline(Formalism formalism) : model("top", formalism) {
    inner.input<int>("in");
    inner.output<int>("out");
    inner.connect(inner["in"], relay["in"]);
    inner.connect(relay["out"], inner["out"]);
    top.input<std::string>("in");
    top.output<double>("out");
    top.connect(top["in"], inner["in"],
                [](const std::string& text) { return static_cast<int>(text.size()); });
    top.connect(inner["out"], top["out"], [](int value) { return value * 10.0; });
  }

  Model model;
  Coupled top = model.top();
  Coupled inner = top.add_coupled("inner");
  Atomic<Probe> relay = inner.add("relay", Probe{.response = 1.5});
};

TEST(DevsHost, PutsValuesInAndSeesThemOnCoupledPortsAfterFlattening) {
  for (const Formalism formalism : both_formalisms) {
    Pipeline pipeline(formalism);
    std::vector<std::pair<Time, double>> seen;
    const auto keep = [&](Time time, double value) { seen.emplace_back(time, value); };
    pipeline.model.observe<int>(pipeline.inner["in"], keep);
    pipeline.model.observe<double>(pipeline.top["out"], keep);

    Simulation simulation(one_thread());
    Flattened flattened(pipeline.model, simulation);
    flattened.inject(pipeline.top["in"], 1, std::string("abc"));
    simulation.run_until(2);
    EXPECT_EQ(simulation.next_time(), 2.5);
    flattened.inject(pipeline.top["in"], 4, std::string("abcde"));
    simulation.run();
    EXPECT_EQ(seen, (std::vector<std::pair<Time, double>>{{1, 3}, {2.5, 30}, {4, 5}, {5.5, 50}}));
  }
}

TEST(DevsHost, TheTraceGivesStatesAndPortValuesByFullPath) {
  using enum Record::Kind;
  Pipeline pipeline(Formalism::classic);
  std::vector<Record> trace;
  pipeline.model.trace([&](const Record& record) { trace.push_back(record); });
  Simulation simulation(one_thread());
  Flattened(pipeline.model, simulation).inject(pipeline.top["in"], 1, std::string("ab"));
  simulation.run();
  EXPECT_EQ(trace,
            (std::vector<Record>{{0, initial, "top.inner.relay", 0, {{"log", ""}}},
                                 {1, port, "top", 0, {{"in", "ab"}}},
                                 {1, port, "top.inner", 0, {{"in", "2"}}},
                                 {1, port, "top.inner.relay", 0, {{"in", "2"}}},
                                 {1, external, "top.inner.relay", 1, {{"log", "(2)"}}},
                                 {2.5, port, "top.inner.relay", 0, {{"out", "2"}}},
                                 {2.5, port, "top.inner", 0, {{"out", "2"}}},
                                 {2.5, port, "top", 0, {{"out", "20"}}},
                                 {2.5, internal, "top.inner.relay", 1.5, {{"log", "(2)i"}}}}));
}

TEST(DevsHost, TwoModelsShareASimulationAndItOutlivesThem) {
  Simulation simulation(one_thread());
  std::vector<double> seen;
  for (const char* text : {"a", "ab"}) {
    Pipeline pipeline(text[1] == 0 ? Formalism::classic : Formalism::parallel);
    pipeline.model.observe<double>(pipeline.top["out"],
                                   [&](Time /*time*/, double value) { seen.push_back(value); });
    Flattened(pipeline.model, simulation)
        .inject(pipeline.top["in"], static_cast<Time>(simulation.size()), std::string(text));
  }
  simulation.run();
  EXPECT_EQ(seen, (std::vector<double>{10, 20}));
}

TEST(DevsHost, CannotJoinAParallelInstantThatWasBrokenOff) {
  Pipeline pipeline(Formalism::parallel);
  Simulation simulation(one_thread());
  pipeline.model.observe<int>(pipeline.inner["in"], [&](Time, int) { simulation.interrupt(); });
  Flattened flattened(pipeline.model, simulation);
  flattened.inject(pipeline.top["in"], 1, std::string("a"));
  ASSERT_EQ(simulation.run().stop_reason, StopReason::interrupted);
  EXPECT_THROW(flattened.inject(pipeline.top["in"], 1, std::string("b")), std::logic_error);
  EXPECT_NO_THROW(flattened.inject(pipeline.top["in"], 2, std::string("b")));
}

TEST(DevsPartition, CutsBetweenCoupledModelsThoughAnEvenCutLiesInsideOne) {
  Model model("top", Formalism::classic);
  std::vector<Atomic<Probe>> probes;
  for (const int size : {51, 49}) {
    const Coupled half = model.top().add_coupled("half" + std::to_string(size));
    for (int i = 0; i < size; ++i) probes.push_back(half.add("p" + std::to_string(i), Probe{}));
  }
  Simulation simulation({.threads = 2, .engine = Engine::emulated, .optimism = Optimism::plain});
  const Flattened flattened(model, simulation);
  simulation.run();
  EXPECT_EQ(simulation.worker_of(flattened.lp_of(probes[50])), 0U);
  EXPECT_EQ(simulation.worker_of(flattened.lp_of(probes[51])), 1U);
}

}  // namespace
}  // namespace tidewarp::devs::test
