#include "tidewarp/event_graph.hpp"

#include <gtest/gtest.h>

#include <map>
#include <string>
#include <vector>

#include "tests/optimisms.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {
namespace {

struct Diary {
  bool operator==(const Diary&) const = default;

  std::string text;
  Address<graph::Lp<Diary>> neighbour;
};

using Graph = graph::Graph<Diary>;

/// An event that writes its name, its parameter and the time.
graph::Event<int> noted(Graph& graph, const std::string& name) {
  return graph.event<int>(name, [name](Diary& diary, Context& ctx, int number) {
    diary.text += name + std::to_string(number) + "@" + std::to_string(int(ctx.now())) + " ";
  });
}

auto constant(int number) {
  return [number](const Diary&) { return number; };
}

constexpr auto own_number = [](const Diary&, int number) { return number; };

std::string diary_of(Graph& graph) {
  Simulation sim({.check = true});
  const auto lp = graph.add_to(sim);
  sim.run();
  return sim[lp].state.text;
}

TEST(EventGraph, EdgesCarryConditionsDelaysAndParameters) {
  Graph graph("g");
  const auto a = noted(graph, "a");
  const auto b = noted(graph, "b");
  graph.edge(graph.start(), a).with("1", constant(1)).after(2);
  graph.edge(a, a)
      .when("n < 3", [](const Diary&, int n) { return n < 3; })
      .after("10n", [](const Diary&, int n) { return 10 * n; })
      .with("n + 1", [](const Diary&, int n) { return n + 1; });
  graph.edge(a, b).when("new state",
                        [](const Diary& diary) { return diary.text.ends_with("@12 "); });
  EXPECT_EQ(diary_of(graph), "a1@2 a2@12 b2@12 a3@32 ");
}

TEST(EventGraph, TiesGoByPriorityThenByTheOrderOfTheEdges) {
  Graph graph("g");
  const auto a = noted(graph, "a");
  graph.edge(graph.start(), a).with("", constant(1));
  graph.edge(graph.start(), a).with("", constant(2));
  graph.edge(graph.start(), a).with("", constant(3)).priority(Priority{-1});
  EXPECT_EQ(diary_of(graph), "a3@0 a1@0 a2@0 ");
}

/// Schedules a7@1, a8@6, a7@5, a7@7, a8@5 and b7@5, and at time 2 cancels some of the a's.
std::string after_cancelling(
    const std::function<void(graph::CancellingEdge<Diary, graph::None, int>)>& narrow) {
  Graph graph("g");
  const auto a = noted(graph, "a");
  const auto b = noted(graph, "b");
  const auto stop = graph.event("stop");
  for (const auto& [number, time] :
       {std::pair{7, 1.0}, {8, 6.0}, {7, 5.0}, {7, 7.0}, {8, 5.0}, {7, never}}) {
    graph.edge(graph.start(), a).with("", constant(number)).after(time);
  }
  graph.edge(graph.start(), b).with("", constant(7)).after(5);
  graph.edge(graph.start(), stop).after(2);
  graph.cancel(b, b);
  narrow(graph.cancel(stop, a));
  return diary_of(graph);
}

TEST(EventGraph, ACancellingEdgeTakesTheEarliestPendingOccurrenceThatMatches) {
  EXPECT_EQ(after_cancelling([](auto) {}), "a7@1 a8@5 b7@5 a8@6 a7@7 ");
  EXPECT_EQ(after_cancelling([](auto edge) { edge.matching("8", constant(8)); }),
            "a7@1 a7@5 b7@5 a8@6 a7@7 ");
  EXPECT_EQ(after_cancelling([](auto edge) { edge.matching("7", constant(7)).all(); }),
            "a7@1 a8@5 b7@5 a8@6 ");
  EXPECT_EQ(after_cancelling([](auto edge) { edge.all(); }), "a7@1 b7@5 ");
}

TEST(EventGraph, ACancellingEdgeWithNoMatchOrAFalseConditionDoesNothing) {
  const std::string all = "a7@1 a7@5 a8@5 b7@5 a8@6 a7@7 ";
  EXPECT_EQ(after_cancelling([](auto edge) { edge.matching("9", constant(9)); }), all);
  EXPECT_EQ(after_cancelling([](auto edge) { edge.when("no", constant(0)); }), all);
}

TEST(EventGraph, AParameterMayOwnMemoryAndBeMatchedByItsKey) {
  struct Order {
    [[nodiscard]] std::size_t key() const { return item.size(); }
    std::string item;
  };
  Graph graph("g");
  const auto ship = graph.event<Order>(
      "ship", [](Diary& diary, const Order& order) { diary.text += order.item; });
  for (const char* item : {"tea", "coffee"}) {
    graph.edge(graph.start(), ship).with(item, [item](const Diary&) { return Order{item}; });
  }
  graph.cancel(graph.start(), ship).matching("6", constant(6));
  EXPECT_EQ(diary_of(graph), "tea");
}

TEST(EventGraph, ReachesOtherGraphsAndIsReachedByTheHost) {
  Simulation sim({.threads = 2, .engine = Engine::emulated, .optimism = Optimism::plain});
  Address<graph::Lp<Diary>> receiver;
  {
    Graph store("store");
    const auto take = noted(store, "take");
    receiver = store.add_to(sim);
    graph::Graph<int> plant("plant");
    const auto make = plant.event<int>("make");
    plant.edge(make, take).after(3).to([receiver](int) { return receiver; });
    const auto sender = plant.add_to(sim, 2, 0)[1];
    sim.inject(sender, 1.0, make(5));
    sim.inject(sender, 9.0, take(6));
  }
  EXPECT_TRUE(refuses<RunError>([&] { sim.run(); }, {"plant[1]", "'take'", "'store'"}));
  EXPECT_EQ(sim[receiver].state.text, "take5@4 ");
}

TEST(EventGraph, ExchangesMessagesWithAPlainLp) {
  struct Doubler {
    void handle(Context& ctx, const int& number) const { ctx.send(asker, 2.0, answer(2 * number)); }
    Recipient<graph::Occurrence<int>> asker;
    graph::Event<int> answer;
  };
  Simulation sim({.threads = 2, .optimism = Optimism::plain});
  const auto doubler = sim.add(Doubler{});
  Graph graph("g");
  const auto ask = graph.event("ask", [=](Diary&, Context& ctx) { ctx.send(doubler, 1.0, 21); });
  graph.edge(graph.start(), ask).after(1);
  const auto answer = noted(graph, "answer");
  const auto lp = graph.add_to(sim);
  sim[doubler] = {lp, answer};
  sim.run();
  EXPECT_EQ(sim[lp].state.text, "answer42@4 ");
}

TEST(EventGraph, ANegativeComputedDelayIsARunErrorThatNamesTheGraph) {
  Graph graph("shop");
  graph.edge(graph.start(), graph.event("a")).after("d", constant(-2));
  EXPECT_TRUE(refuses<RunError>([&] { diary_of(graph); }, {"shop", "-2 is negative"}));
}

/// A ring of graphs in which each ping cancels its receiver's alarm of that number and sets
/// another.
std::vector<std::string> alarm_ring(const Options& options, std::uint64_t& rolled_back) {
  Graph graph("node");
  const auto ping = graph.event<int>("ping");
  const auto alarm = noted(graph, "alarm");
  const auto wait = [](const Diary&, Context& ctx) { return ctx.random().below(4); };
  for (const int number : {1, 2, 2}) graph.edge(graph.start(), ping).with("", constant(number));
  graph.cancel(ping, alarm).matching("n", own_number);
  graph.edge(ping, alarm).after("wait", wait);
  graph.edge(ping, ping).after("wait", wait).to([](const Diary& diary) { return diary.neighbour; });

  Simulation sim(options);
  const auto nodes = graph.add_to(sim, 12, {});
  for (std::size_t i = 0; i < 12; ++i) sim[nodes[i]].state.neighbour = nodes[(i + 1) % 12];
  rolled_back = sim.run_until(200).rolled_back_events;
  std::vector<std::string> diaries;
  for (const auto node : nodes) diaries.push_back(sim[node].state.text);
  return diaries;
}

TEST(EventGraph, CancellingEdgesSurviveRollback) {
  std::uint64_t rolled_back = 0;
  const auto wanted = alarm_ring({.threads = 1}, rolled_back);
  EXPECT_GT(wanted[0].size(), 100U);
  for (const Optimism optimism : optimisms) {
    EXPECT_EQ(alarm_ring({.threads = 3, .optimism = optimism}, rolled_back), wanted);
  }
  for (const auto cancellation : {Cancellation::aggressive, Cancellation::lazy}) {
    EXPECT_EQ(alarm_ring({.threads = 4,
                          .engine = Engine::emulated,
                          .cancellation = cancellation,
                          .optimism = Optimism::plain},
                         rolled_back),
              wanted);
    EXPECT_GT(rolled_back, 100U);
  }
}

TEST(EventGraph, EmitsEachEventWithTheWatchedVariablesAfterIt) {
  Graph graph("g");
  graph.edge(graph.start(), noted(graph, "a")).with("", constant(1)).after(2);
  graph.watch("length", [](const Diary& diary) { return diary.text.size(); });
  Simulation sim({.threads = 1});
  graph.add_to(sim);
  std::string trace;
  sim.on_output<graph::Step>([&](Time time, LpId, const graph::Step& step) {
    const auto& [name, value] = step.variables.at(0);
    trace += step.event + "@" + std::to_string(int(time)) + " " + name + "=" +
             std::to_string(int(value)) + ";";
  });
  sim.run();
  EXPECT_EQ(trace, "Start@0 length=0;a@2 length=5;");
}

TEST(EventGraph, IsWrittenAsDotInWhichTextStaysText) {
  Graph other("far");
  Graph graph("say \"hi\"");
  const auto a = noted(graph, "a\\N&lt;");
  graph.edge(graph.start(), a)
      .when("q > 0", constant(1))
      .after(1.5)
      .with("k", constant(1))
      .priority(Priority{-1});
  graph.cancel(a, a).all();
  graph.edge(a, noted(other, "b"));
  EXPECT_EQ(graph.dot(), R"(digraph {
  rankdir=LR;
  label="say \"hi\"";
  e0 [label="Start"];
  e1 [label="a\\N&amp;lt;"];
  x0 [label="far.b", shape=box];
  e0 -> e1 [label="(q > 0)\n1.5\n[k]\npriority -1"];
  e1 -> e1 [label="all", style=dashed];
  e1 -> x0 [label=""];
}
)");
}

TEST(EventGraph, AMistakeIsRefusedByNameBeforeTheRun) {
  using Bad = std::invalid_argument;
  Simulation sim({.threads = 1});
  Graph graph("shop");
  Graph other("bank");
  const auto a = noted(graph, "a");
  const auto b = noted(other, "b");
  EXPECT_TRUE(refuses<Bad>([&] { graph.event("a"); }, {"shop", "two events named 'a'"}));
  EXPECT_TRUE(refuses<Bad>([&] { graph.edge(a, a).after(-1); }, {"from 'a' to 'a'", "-1"}));
  EXPECT_TRUE(refuses<Bad>([&] { graph.edge(b, a); }, {"'b'", "bank"}));
  EXPECT_TRUE(refuses<Bad>([&] { graph.cancel(a, b); }, {"'b'", "bank"}));
  EXPECT_TRUE(refuses<Bad>([&] { graph.edge(a, graph::Event<>()); }, {"never set"}));

  auto bare = graph.edge(graph.start(), a);
  EXPECT_TRUE(refuses<Bad>([&] { graph.add_to(sim); }, {"from 'Start' to 'a'", "with()"}));
  bare.with("1", constant(1));
  other.edge(b, a);
  EXPECT_TRUE(refuses<Bad>([&] { other.add_to(sim); }, {"from 'b' to 'a'", "to()"}));
  EXPECT_EQ(sim.size(), 0U);

  graph.add_to(sim);
  EXPECT_TRUE(refuses<std::logic_error>([&] { bare.after(1); }, {"cannot change"}));
  EXPECT_TRUE(refuses<std::logic_error>([&] { graph.event("c"); }, {"cannot change"}));
}

}  // namespace
}  // namespace tidewarp::test
