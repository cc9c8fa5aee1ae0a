// Seeded random hierarchies: the flattened model must give the hierarchical simulator's trace.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "tidewarp/devs.hpp"

namespace tidewarp::devs {
namespace {

/// Its hash takes in all that it is told, in order, and decides all that it does.
struct Mixer {
  using A = Input<"a", int>;
  using B = Input<"b", std::string>;
  using X = Output<"x", int>;
  using Y = Output<"y", std::string>;
  using As = InputArray<"as", int>;
  using Xs = OutputArray<"xs", int>;
  using Ports = devs::Ports<As, A, B, Xs, X, Y>;

  std::size_t width = 1;
  Time least_first = 0;
  std::uint64_t hash = 0;
  int turns_left = 10;
  std::size_t indexed = 0;
  Time sigma = never;

  void mix(std::uint64_t value) { hash = Random(hash, value)(); }
  void mix(const std::string& text) {
    for (const char letter : text) mix(static_cast<std::uint64_t>(letter));
  }
  void plan(Step& step) {
    mix(static_cast<std::uint64_t>(step.elapsed()) + step.random()());
    constexpr Time largest = std::numeric_limits<Time>::max();
    const Time rest = sigma - step.elapsed();
    const std::array<Time, 12> choices{0, 0, 0, 1, 1, 2, 3, 0.7, never, largest, rest, rest};
    sigma = turns_left > 0 ? choices.at(hash % choices.size()) : never;
    if ((hash >> 32U) % 4 == 0) step.emit(hash);
    if ((hash >> 40U) % 64 == 0) step.stop();
  }

  [[nodiscard]] std::size_t port_count(As /*array*/) const { return width; }
  [[nodiscard]] std::size_t port_count(Xs /*array*/) const { return width; }
  void start(Step& step) {
    plan(step);
    sigma = std::max(sigma, least_first);
  }
  [[nodiscard]] Time time_advance() const { return sigma; }
  void output(Outputs<Ports>& outputs) const {
    for (std::uint64_t i = 0; i < (hash >> 8U) % 3; ++i) {
      outputs.put(X{}, static_cast<int>((hash + i) % 1000));
      if ((hash >> (16 + i)) % 2 == 0) outputs.put(Y{}, std::to_string(hash));
      outputs.put(Xs{}, (hash >> (24 + i)) % width, static_cast<int>(i));
    }
  }
  void internal(Step& step) {
    --turns_left;
    plan(step);
  }
  void external(Step& step, A /*port*/, int value) {
    mix(static_cast<std::uint64_t>(value));
    plan(step);
  }
  void external(Step& step, B /*port*/, const std::string& value) {
    mix(value);
    plan(step);
  }
  void external(Step& step, As /*array*/, std::size_t index, int value) {
    take(index, value);
    plan(step);
  }
  void take(std::size_t index, int value) {
    ++indexed;
    mix(index);
    mix(static_cast<std::uint64_t>(value));
  }
  void external(Step& step, const Bag<Ports>& bag) {
    for (const auto& [index, value] : bag[As{}]) take(index, value);
    for (const int value : bag[A{}]) mix(static_cast<std::uint64_t>(value));
    for (const std::string& value : bag[B{}]) mix(value);
    plan(step);
  }
  void describe(Variables& variables) const { variables.add("hash", hash); }
};

/// Has no input, which the LPs treat apart.
struct Ticker {
  using X = Output<"x", int>;
  using Ports = devs::Ports<X>;

  int ticks = 0;
  Time gap = 0;

  [[nodiscard]] Time time_advance() const { return ticks < 12 ? gap : never; }
  void output(Outputs<Ports>& outputs) const { outputs.put(X{}, ticks); }
  void internal(Step& step) {
    ++ticks;
    gap = static_cast<Time>(step.random().below(3));
  }
};

struct Observed {
  std::vector<Record> trace;
  std::vector<std::pair<Time, int>> outputs;
  std::vector<std::pair<Time, std::uint64_t>> records;
  std::vector<std::uint64_t> hashes;  // At each stop and step, and at the end.
  /// The time, and how much the host had seen.
  std::vector<std::pair<Time, std::size_t>> stops;
  std::size_t indexed = 0;
};

bool stops_before(HierarchicalSimulator& simulator, Time end) {
  simulator.run_until(end);
  return simulator.stopped();
}

bool stops_before(Simulation& simulation, Time end) {
  return simulation.run_until(end).stop_reason == StopReason::stopped;
}

class RandomHierarchy {
 public:
  RandomHierarchy(std::uint64_t seed, Formalism formalism, bool traced)
      : model("top", formalism), seed_(seed), random_(seed), formalism_(formalism) {
    fill(model.top(), 0);
    constexpr std::array sizes{1U, 1U, 2U, 3U, 8U, max_atomics_per_lp};
    model.atomics_per_lp(sizes.at(random_.below(sizes.size())));
    model.observe<int>(model.top()["x"],
                       [this](Time time, int value) { seen_.outputs.emplace_back(time, value); });
    model.on_output<std::uint64_t>(
        [this](Time time, std::uint64_t hash) { seen_.records.emplace_back(time, hash); });
    if (traced) model.trace([this](const Record& record) { seen_.trace.push_back(record); });
  }

  /// The host puts in values and changes states before the run and between two parts of it. It
  /// begins the second part step by step.
  template <class Simulator, class Runner>
  Observed drive(Simulator& simulator, Runner& runner) {
    Random host(seed_, 1);
    for (const Time end : {4.0, never}) {
      for (int i = 0; i < 4; ++i) {
        simulator.inject(model.top()["a"], runner.now() + static_cast<Time>(host.below(6)), i);
      }
      simulator.inject(model.top()["b"], runner.now(), std::string("from the host"));
      for (int i = 0; i < 4; ++i) change_some(simulator, host);
      for (int i = 0; end == never && i < 6; ++i) {
        seen_.hashes.push_back(simulator.step() ? 1 : 0);
        note_states(simulator);
      }
      while (stops_before(runner, end)) {
        seen_.stops.emplace_back(runner.now(), seen_.outputs.size() + seen_.records.size());
        note_states(simulator);
        if (formalism_ == Formalism::classic && seen_.stops.size() < 4)
          change_some(simulator, host);
      }
    }
    note_states(simulator);
    for (const auto& mixer : mixers_) seen_.indexed += simulator[mixer].indexed;
    return std::exchange(seen_, {});
  }

  Model model;

 private:
  struct Part {
    Component component;
    bool ticker;
    std::size_t width = 0;  // Of its port arrays.
  };

  static constexpr std::size_t coupled_width = 2;

  template <class Simulator>
  void note_states(const Simulator& simulator) {
    for (const auto& mixer : mixers_) seen_.hashes.push_back(simulator[mixer].hash);
  }

  template <class Simulator>
  void change_some(Simulator& simulator, Random& host) {
    const auto advance = static_cast<Time>(host.below(3));
    if (!mixers_.empty()) {
      simulator.change(mixers_[host.below(mixers_.size())], [&](Mixer& mixer) {
        mixer.mix(host());
        if (host.bernoulli(0.7)) mixer.sigma = advance;
      });
    }
    if (!tickers_.empty()) {
      simulator.change(tickers_[host.below(tickers_.size())],
                       [&](Ticker& ticker) { ticker.gap = advance; });
    }
  }

  Part add_part(const Coupled& parent, const std::string& name, int depth) {
    const std::uint64_t kind = random_.below(depth < 3 ? 8 : 5);
    if (kind == 0) return {tickers_.emplace_back(parent.add(name, Ticker{})), true};
    if (kind < 5) {
      const Mixer mixer{1 + random_.below(3), kind == 1 ? 1.0 : 0.0};
      mixers_.push_back(parent.add(name, mixer));
      if (kind == 1) mixers_.back().initial_elapsed(0.5 * static_cast<Time>(1 + random_.below(2)));
      return {mixers_.back(), false, mixer.width};
    }
    const Coupled child = parent.add_coupled(name);
    fill(child, depth + 1);
    return {child, false, coupled_width};
  }

  void fill(const Coupled& coupled, int depth) {
    coupled.input<int>("a");
    coupled.input<std::string>("b");
    coupled.output<int>("x");
    coupled.output<std::string>("y");
    coupled.input<int>("as", coupled_width);
    coupled.output<int>("xs", coupled_width);
    const Part own{coupled, false, coupled_width};
    std::vector<Part> parts;
    const std::uint64_t count = depth == 0 ? 3 + random_.below(4) : random_.below(5);
    parts.reserve(count);
    for (std::uint64_t i = 0; i < count; ++i) {
      parts.push_back(add_part(coupled, "c" + std::to_string(i), depth));
    }

    std::vector<Component> order;
    for (const Part& part : parts) {
      order.insert(order.begin() + static_cast<std::ptrdiff_t>(random_.below(order.size() + 1)),
                   part.component);
      maybe_connect(coupled, {part.component["x"], part.component[part.ticker ? "x" : "y"]},
                    {coupled["x"], coupled["y"]}, part.ticker);
      if (part.ticker) continue;
      const std::pair inputs{part.component["a"], part.component["b"]};
      maybe_connect(coupled, {coupled["a"], coupled["b"]}, inputs, false);
      maybe_connect_elements(coupled, own, "as", part, "as");
      maybe_connect_elements(coupled, part, "xs", own, "xs");
      for (const Part& from : parts) {
        if (&from == &part && formalism_ == Formalism::classic) continue;
        maybe_connect(coupled, {from.component["x"], from.component[from.ticker ? "x" : "y"]},
                      inputs, from.ticker);
        maybe_connect_elements(coupled, from, "xs", part, "as");
      }
    }
    coupled.select(order);
  }

  void maybe_connect_elements(const Coupled& coupled, const Part& from, const char* source,
                              const Part& to, const char* target) {
    for (std::size_t i = 0; i < from.width; ++i) {
      if (random_.bernoulli(0.25))
        coupled.connect(from.component[source][i], to.component[target][random_.below(to.width)]);
    }
  }

  /// Each pair is a port of numbers and one of texts.
  void maybe_connect(const Coupled& coupled, const std::pair<Port, Port>& from,
                     const std::pair<Port, Port>& to, bool numbers_only) {
    if (random_.bernoulli(0.4)) coupled.connect(from.first, to.first);
    if (random_.bernoulli(0.1)) {
      coupled.connect(from.first, to.second, [](int value) { return std::to_string(value); });
    }
    if (numbers_only) return;
    if (random_.bernoulli(0.2)) coupled.connect(from.second, to.second);
    if (random_.bernoulli(0.1)) {
      coupled.connect(from.second, to.first,
                      [](const std::string& text) { return static_cast<int>(text.back()); });
    }
  }

  std::uint64_t seed_;
  Random random_;
  Formalism formalism_;
  std::vector<Atomic<Mixer>> mixers_;
  std::vector<Atomic<Ticker>> tickers_;
  Observed seen_;
};

std::string show(const std::vector<Record>& trace, std::size_t position) {
  if (position >= trace.size()) return "the end";
  const Record& record = trace[position];
  std::string text = "t=" + std::to_string(record.time) + " " + record.path + " kind " +
                     std::to_string(static_cast<int>(record.kind));
  for (const Variable& variable : record.variables)
    text += " " + variable.name + "=" + variable.value;
  return text;
}

struct Coverage {
  std::map<Record::Kind, std::size_t> records;
  std::uint64_t rollbacks = 0;
  std::uint64_t with_clusters = 0;
  std::size_t stops = 0;
  std::size_t emitted = 0;
  std::size_t indexed = 0;
};

void expect_same_results(const Observed& got, const Observed& expected) {
  EXPECT_EQ(got.hashes, expected.hashes);
  EXPECT_EQ(got.outputs, expected.outputs);
  EXPECT_EQ(got.records, expected.records);
  EXPECT_EQ(got.stops, expected.stops);
}

void compare_one(std::uint64_t seed, Formalism formalism, Options options, Coverage& coverage) {
  SCOPED_TRACE("seed " + std::to_string(seed));
  options.seed = options.emulation.seed = seed;
  RandomHierarchy traced(seed, formalism, true);
  HierarchicalSimulator reference(traced.model, options);
  const Observed expected = traced.drive(reference, reference);
  for (const Record& record : expected.trace) ++coverage.records[record.kind];
  coverage.stops += expected.stops.size();
  coverage.emitted += expected.records.size();
  coverage.indexed += expected.indexed;

  Simulation simulation(options);
  Flattened flattened(traced.model, simulation);
  const Observed got = traced.drive(flattened, simulation);
  const auto differs = static_cast<std::size_t>(
      std::ranges::mismatch(got.trace, expected.trace).in1 - got.trace.begin());
  ASSERT_TRUE(got.trace == expected.trace)
      << "record " << differs << " is " << show(got.trace, differs) << ", not "
      << show(expected.trace, differs);
  expect_same_results(got, expected);

  // With no trace the routes are flattened further, and the events must be the same.
  RandomHierarchy plain(seed, formalism, false);
  Simulation plain_simulation(options);
  Flattened plain_flattened(plain.model, plain_simulation);
  expect_same_results(plain.drive(plain_flattened, plain_simulation), expected);
  EXPECT_EQ(plain_simulation.digest(), simulation.digest());
  const auto atomics = std::ranges::count(expected.trace, Record::Kind::initial, &Record::kind);
  if (std::cmp_less_equal(simulation.size(), atomics)) ++coverage.with_clusters;
  coverage.rollbacks += simulation.report().rollbacks();
}

class DevsEquivalence : public testing::TestWithParam<Formalism> {
 protected:
  static Coverage compare(Engine engine, std::uint64_t first_seed, std::uint64_t models,
                          Optimism optimism = Optimism::plain) {
    Coverage coverage;
    for (std::uint64_t seed = first_seed; seed < first_seed + models && !HasFailure(); ++seed) {
      Options options;
      options.engine = engine;
      options.optimism = optimism;
      options.threads =
          engine == Engine::sequential ? 1 : 2 + seed % (engine == Engine::emulated ? 7 : 3);
      options.partition = seed % 2 == 0 ? Partition::round_robin : Partition::automatic;
      options.cancellation = seed % 5 == 0 ? Cancellation::lazy : Cancellation::aggressive;
      options.check = engine == Engine::sequential && seed % 4 == 0;
      options.emulation.latency_ns = 100.0 * static_cast<double>(1 + seed % 50);
      options.emulation.jitter = 2;
      compare_one(seed, GetParam(), options, coverage);
    }
    EXPECT_GT(coverage.with_clusters, models / 4);
    EXPECT_LT(coverage.with_clusters, models);
    EXPECT_GT(coverage.stops, models);
    EXPECT_GT(coverage.emitted, 10 * models);
    EXPECT_GT(coverage.indexed, 5 * models);
    EXPECT_GT(coverage.records[Record::Kind::internal], 10 * models);
    EXPECT_GT(coverage.records[Record::Kind::external], 10 * models);
    EXPECT_EQ(coverage.records[Record::Kind::confluent] > 0, GetParam() == Formalism::parallel);
    return coverage;
  }
};

TEST_P(DevsEquivalence, TheSequentialEngineGivesTheHierarchicalTrace) {
  compare(Engine::sequential, 1, 400);
}

TEST_P(DevsEquivalence, TheEmulatedEngineGivesTheHierarchicalTraceThroughRollbacks) {
  EXPECT_GT(compare(Engine::emulated, 1001, 200).rollbacks, 100U);
}

TEST_P(DevsEquivalence, TheOptimisticEngineGivesTheHierarchicalTrace) {
  compare(Engine::optimistic, 2001, 60);
}

TEST_P(DevsEquivalence, AutomaticOptimismGivesTheHierarchicalTrace) {
  compare(Engine::emulated, 1001, 200, Optimism::automatic);
  compare(Engine::optimistic, 2001, 60, Optimism::automatic);
}

INSTANTIATE_TEST_SUITE_P(Formalisms, DevsEquivalence,
                         testing::Values(Formalism::classic, Formalism::parallel),
                         [](const auto& each) {
                           return each.param == Formalism::classic ? "Classic" : "Parallel";
                         });

}  // namespace
}  // namespace tidewarp::devs
