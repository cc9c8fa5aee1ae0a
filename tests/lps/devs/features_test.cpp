// Due times, stops, port arrays and the host's control, on cases that can be worked out on paper.
// Each runs in both formalisms and on both simulators, alone and in clusters, on 1 and 3 threads.

#include <cstddef>
#include <functional>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "tests/lps/devs/parts.hpp"

namespace tidewarp::devs::test {
namespace {

using Times = std::vector<Time>;

/// Calls `visit(model, options)` with an empty model.
void in_each_setting(const std::function<void(Model&, const Options&)>& visit) {
  for (const Formalism formalism : {Formalism::classic, Formalism::parallel}) {
    for (const unsigned most : {1U, 4U}) {
      for (const unsigned threads : {1U, 3U}) {
        SCOPED_TRACE(testing::Message() << "formalism " << static_cast<int>(formalism) << ", "
                                        << most << " to an LP, " << threads << " threads");
        Model model("top", formalism);
        model.atomics_per_lp(most);
        visit(model, {.threads = threads, .optimism = Optimism::plain});
      }
    }
  }
}

/// Calls `drive(simulator, runner)`.
template <class Drive>
void on_both(const Model& model, const Options& options, Drive drive) {
  HierarchicalSimulator simulator(model, options);
  drive(simulator, simulator);
  SCOPED_TRACE("flattened");
  Simulation simulation(options);
  Flattened flattened(model, simulation);
  drive(flattened, simulation);
}

/// Counts down once, and notes when. It may answer each input at once before it goes on.
struct Deadline {
  using In = Input<"in", int>;
  using Ports = devs::Ports<In>;

  Time left = never;
  bool answers = false;
  int stop_at = -1;
  bool answering = false;
  int inputs = 0;
  Times fired{};

  [[nodiscard]] Time time_advance() const { return answering ? 0 : left; }
  void internal(Step& step) {
    if (std::exchange(answering, false)) return;
    fired.push_back(step.now());
    left = never;
  }
  void external(Step& step, In /*port*/, int /*value*/) { take(step); }
  void external(Step& step, const Bag<Ports>& /*bag*/) { take(step); }
  void take(Step& step) {
    left -= step.elapsed();
    answering = answers;
    step.emit(++inputs);
    if (inputs == stop_at) step.stop();
  }
};

Atomic<Deadline> add_fed(const Model& model, const Component& source, const std::string& name,
                         Deadline state) {
  const auto added = model.top().add(name, std::move(state));
  model.top().connect(source["out"], added["in"]);
  return added;
}

TEST(DevsDueTime, AnInputOneRoundingEarlyDoesNotBringItForward) {
  static_assert(0.2 + 0.7 < 0.9);
  in_each_setting([](Model& model, const Options& options) {
    Source source{0, {0.2, 0.7}};
    source.gaps.resize(40, 0.0);
    const auto timer = add_fed(model, model.top().add("source", source), "timer", {0.9});
    on_both(model, options, [&](auto& simulator, auto& runner) {
      runner.run();
      EXPECT_EQ(simulator[timer].fired, Times{0.9});
    });
  });
}

TEST(DevsDueTime, NoDeadlineMovesUnderAClockOfTenthsEvenIfItAnswersEachTick) {
  in_each_setting([](Model& model, const Options& options) {
    const auto clock = model.top().add("clock", Source{0, Times(61, 0.1)});
    std::vector<std::pair<Atomic<Deadline>, Time>> timers;
    for (int i = 1; i <= 60; ++i) {
      for (const bool answers : {false, true}) {
        const Time due = i / 10.0;
        timers.emplace_back(add_fed(model, clock, std::to_string(timers.size()), {due, answers}),
                            due);
      }
    }
    on_both(model, options, [&](auto& simulator, auto& runner) {
      runner.run();
      for (const auto& [timer, due] : timers) EXPECT_EQ(simulator[timer].fired, Times{due});
    });
  });
}

TEST(DevsDueTime, TheLargestTimeAdvanceIsNever) {
  in_each_setting([](Model& model, const Options& options) {
    constexpr Time largest = std::numeric_limits<Time>::max();
    const auto source = model.top().add("source", Source{0, {2, largest}});
    const auto timer = add_fed(model, source, "timer", {largest});
    on_both(model, options, [&](auto& simulator, auto& runner) {
      runner.run();
      EXPECT_EQ(simulator[timer].fired, Times{});
      EXPECT_EQ(runner.now(), 2);
    });
  });
}

struct SleepsInFloat {
  using Ports = devs::Ports<>;

  [[nodiscard]] float time_advance() const { return std::numeric_limits<float>::max(); }
  void internal(Step& /*step*/) {}
};

TEST(DevsDueTime, TheLargestFloatIsNeverIfThatIsTheType) {
  const Model model("top", Formalism::classic);
  model.top().add("sleeper", SleepsInFloat{});
  on_both(model, one_thread(),
          [](auto& /*simulator*/, auto& runner) { EXPECT_EQ(runner.next_time(), never); });
}

TEST(DevsDueTime, OnlyATimeAdvanceThatTheClockSwallowsIsALostDelay) {
  in_each_setting([](Model& model, const Options& options) {
    const auto source = model.top().add("source", Source{0, {0.2, 0.7, 1e17, 1, 0}});
    add_fed(model, source, "timer", {0.9});
    Simulation simulation(options);
    const Flattened flattened(model, simulation);
    const Report report = simulation.run();
    EXPECT_EQ(report.lost_delays, 1U);
    EXPECT_EQ(report.first_lost_delay.delay, 1);
  });
}

TEST(DevsStart, AnInitialElapsedTimeIsPartOfTheFirstWait) {
  in_each_setting([](Model& model, const Options& options) {
    const auto source = model.top().add("source", Source{0, {3}});
    source.initial_elapsed(2);
    const auto probe = model.top().add("probe", Probe{.sigma = 10});
    probe.initial_elapsed(4);
    model.top().connect(source["out"], probe["in"]);
    on_both(model, options, [&](auto& simulator, auto& runner) {
      runner.run();
      EXPECT_EQ(simulator[probe].elapsed, (Times{5, 5}));
      EXPECT_EQ(runner.now(), 6);
    });
  });
}

TEST(DevsStart, ABadInitialElapsedTimeNamesTheAtomic) {
  const auto error_for = [](Time elapsed) {
    const Model model("top", Formalism::classic);
    model.top().add("source", Source{0, {3}}).initial_elapsed(elapsed);
    return error_of<std::exception>([&] { HierarchicalSimulator{model}; });
  };
  EXPECT_EQ(error_for(-1),
            "top.source has the initial elapsed time -1; it must be finite and at least 0");
  EXPECT_EQ(error_for(4), "top.source at t=0: initial elapsed time 4 is above the time advance, 3");
}

TEST(DevsStart, AModelThatIsFlattenedBetweenRunsStartsThen) {
  in_each_setting([](Model& model, const Options& options) {
    const auto source = model.top().add("source", Source{0, {0, 1}});
    const auto probe = model.top().add("probe", Probe{.sigma = 3});
    model.top().connect(source["out"], probe["in"]);
    Simulation simulation(options);
    const Flattened early(model, simulation);
    simulation.run_until(2);
    const Flattened late(model, simulation);
    EXPECT_EQ(simulation.run().time, 5);
    EXPECT_EQ(early[probe].elapsed, (Times{0, 1, 2}));
    EXPECT_EQ(late[probe].elapsed, (Times{0, 1, 2}));
  });
}

bool was_stopped(const HierarchicalSimulator& simulator) { return simulator.stopped(); }
bool was_stopped(const Simulation& simulation) {
  return simulation.report().stop_reason == StopReason::stopped;
}

TEST(DevsStop, EndsTheRunOnceAfterTheWholeStepAndWithinTheInstant) {
  in_each_setting([](Model& model, const Options& options) {
    const auto source = model.top().add("source", Source{0, {1, 1, 0, 1}});
    add_fed(model, source, "first", {.stop_at = 2});
    add_fed(model, source, "second", {.stop_at = 2});
    const auto bystander = add_fed(model, source, "bystander", {});
    std::string records;
    model.on_output<int>([&](Time /*time*/, int count) { records += std::to_string(count); });
    on_both(model, options, [&](auto& simulator, auto& runner) {
      runner.run_until(10);
      EXPECT_TRUE(was_stopped(runner));
      EXPECT_EQ(runner.now(), 2);
      EXPECT_EQ(simulator[bystander].inputs, 2);
      EXPECT_EQ(std::exchange(records, ""), "111222");
      runner.run_until(10);
      EXPECT_FALSE(was_stopped(runner));
      EXPECT_EQ(std::exchange(records, ""), "333444");
    });
  });
}

TEST(DevsStop, TheSimulationHearsRecordsAndTakesInputAtTheInstantOfTheStop) {
  in_each_setting([](Model& model, const Options& options) {
    const auto timer = model.top().add("timer", Deadline{.stop_at = 1});
    model.top().input<int>("in");
    model.top().connect(model.top()["in"], timer["in"]);
    Simulation simulation(options);
    std::vector<int> records;
    simulation.on_output<int>([&](int count) { records.push_back(count); });
    Flattened flattened(model, simulation);
    flattened.inject(model.top()["in"], 1, 0);
    simulation.run();
    flattened.change(timer, [](Deadline& state) { state.left = 2; });
    flattened.inject(model.top()["in"], 1, 0);
    EXPECT_EQ(simulation.run().time, 3);
    EXPECT_EQ(records, (std::vector<int>{1, 2}));
  });
}

TEST(DevsStop, AStepOfTheModellersOwnRefusesIt) {
  Random random(1);
  EXPECT_THROW(Step(0, 0, random).stop(), std::logic_error);
}

TEST(DevsStep, TakesOneStepOfAnInstantAtATime) {
  in_each_setting([](Model& model, const Options& options) {
    const auto source = model.top().add("source", Source{0, {1, 0, 0, 2}});
    const auto timer = add_fed(model, source, "timer", {});
    on_both(model, options, [&](auto& simulator, auto& runner) {
      std::vector<std::pair<Time, int>> seen;
      while (simulator.step()) seen.emplace_back(runner.now(), simulator[timer].inputs);
      EXPECT_EQ(seen, (std::vector<std::pair<Time, int>>{{1, 1}, {1, 2}, {1, 3}, {3, 4}}));
    });
  });
}

TEST(DevsChange, ANewTimeAdvanceCountsFromNowAndTheSameOneGoesOn) {
  in_each_setting([](Model& model, const Options& options) {
    const auto source = model.top().add("source", Source{0, {5}});
    const auto kept = add_fed(model, source, "kept", {4});
    const auto moved = add_fed(model, source, "moved", {4});
    const auto woken = add_fed(model, source, "woken", {});
    on_both(model, options, [&](auto& simulator, auto& runner) {
      runner.run_until(2);
      simulator.change(source, [](Source& state) { state.gaps = {10}; });
      simulator.change(kept, [](Deadline& state) { state.inputs = 100; });
      simulator.change(moved, [](Deadline& state) { state.left = 7; });
      simulator.change(woken, [](Deadline& state) { state.left = 0; });
      EXPECT_THROW(simulator.change(kept, [](Deadline& state) { state = {-1}; }),
                   std::invalid_argument);
      runner.run();
      EXPECT_EQ(runner.now(), 12);
      EXPECT_EQ(simulator[kept].inputs, 101);
      EXPECT_EQ(simulator[kept].fired, Times{4});
      EXPECT_EQ(simulator[moved].fired, Times{9});
      EXPECT_EQ(simulator[woken].fired, Times{2});
    });
  });
}

TEST(DevsChange, IsRefusedOnceAParallelStepHasSentItsOutputs) {
  Model model("top", Formalism::parallel);
  const auto timer =
      add_fed(model, model.top().add("source", Source{0, {1, 0}}), "timer", {.stop_at = 1});
  on_both(model, one_thread(), [&](auto& simulator, auto& runner) {
    runner.run();
    EXPECT_EQ(error_of<std::logic_error>([&] { simulator.change(timer, [](Deadline&) {}); }),
              "cannot change top.timer at t=1: the run broke off within that instant; let it "
              "finish first");
  });
}

/// Notes the index of each input, and sends it to the output that the input's value names.
struct Crossbar {
  using In = InputArray<"in", int>;
  using Out = OutputArray<"out", int>;
  using Spare = InputArray<"spare", int>;
  using Ports = devs::Ports<Spare, In, Out>;

  std::size_t width = 0;
  std::vector<Indexed<int>> held{};
  std::string log{};

  [[nodiscard]] std::size_t port_count(Spare /*array*/) const { return 0; }
  [[nodiscard]] std::size_t port_count(In /*array*/) const { return 3; }
  [[nodiscard]] std::size_t port_count(Out /*array*/) const { return width; }
  [[nodiscard]] Time time_advance() const { return held.empty() ? never : 1; }
  void output(Outputs<Ports>& outputs) const {
    for (const auto& [index, value] : held)
      outputs.put(Out{}, static_cast<std::size_t>(value), static_cast<int>(index));
  }
  void internal(Step& /*step*/) { held.clear(); }
  void external(Step& /*step*/, Spare /*array*/, std::size_t /*index*/, int /*value*/) {
    log += '?';
  }
  void external(Step& /*step*/, In /*array*/, std::size_t index, int value) {
    held.push_back({index, value});
    log += std::to_string(index);
  }
  void external(Step& step, const Bag<Ports>& bag) {
    for (const auto& [index, value] : bag[In{}]) external(step, In{}, index, value);
  }
};

TEST(DevsPortArray, AValueGoesOnlyWhereItsElementIsCoupled) {
  in_each_setting([](Model& model, const Options& options) {
    const Coupled top = model.top();
    top.input<int>("in", 3);
    const auto bar = top.add("bar", Crossbar{50});
    for (std::size_t i = 0; i < 3; ++i) top.connect(top["in"][i], bar["in"][i]);
    std::vector<Atomic<Probe>> probes;
    for (std::size_t i = 0; i < 50; ++i) {
      top.connect(bar["out"][i], probes.emplace_back(top.add(std::to_string(i), Probe{}))["in"]);
    }
    on_both(model, options, [&](auto& simulator, auto& runner) {
      simulator.inject(top["in"][2], 1, 49);
      simulator.inject(top["in"][1], 1, 0);
      runner.run();
      for (std::size_t i = 0; i < 50; ++i) {
        EXPECT_EQ(simulator[probes[i]].log, i == 0 ? "(1)" : i == 49 ? "(2)" : "");
      }
      simulator.inject(top["in"][0], 3, 50);
      const std::string error = error_of<RunError>([&] { runner.run(); });
      EXPECT_NE(error.find("top.bar"), std::string::npos) << error;
      EXPECT_TRUE(error.ends_with("at t=4: output to out[50], but that array has 50 ports"))
          << error;
    });
  });
}

TEST(DevsPortArray, OneOutputReachesTwoPortsInTheOrderOfTheCouplings) {
  in_each_setting([](Model& model, const Options& options) {
    const auto source = model.top().add("source", Source{0, {1}});
    const auto bar = model.top().add("bar", Crossbar{1});
    for (const std::size_t i : {2U, 0U, 1U}) model.top().connect(source["out"], bar["in"][i]);
    on_both(model, options, [&](auto& simulator, auto& runner) {
      runner.run();
      EXPECT_EQ(simulator[bar].log, "201");
    });
  });
}

TEST(DevsPortArray, AMissingElementAndAnImpossibleSizeAreRefused) {
  const Model model("top", Formalism::classic);
  EXPECT_THROW(model.top().input<int>("in", std::numeric_limits<std::size_t>::max()), ModelError);
  const auto bar = model.top().add("bar", Crossbar{1});
  model.top().connect(bar["out"][1], bar["in"][0]);
  EXPECT_EQ(error_of<ModelError>([&] { model.check(); }),
            "top.bar has no port 'out[1]'; it has in[0], in[1], in[2], out[0]");
}

}  // namespace
}  // namespace tidewarp::devs::test
