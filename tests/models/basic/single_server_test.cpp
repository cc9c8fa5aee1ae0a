#include <gtest/gtest.h>

#include "models/basic/single_server.hpp"
#include "tests/models/run_model.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {
namespace {

struct ServerFigures {
  double queue_length;
  double waiting_time;
  double sojourn_time;
  double utilization;

  bool operator==(const ServerFigures&) const = default;
};

ServerFigures serve(const models::Assignments& set, const models::Request& request) {
  const models::Model model = models::single_server_model();
  const models::Json results =
      run_model(model, models::Settings(model.parameters, set), request).outcome.results;
  return {results["average_queue_length"], results["average_waiting_time"],
          results["average_sojourn_time"], results["utilization"]};
}

models::Assignments four_jobs() {
  return {{"arrival_times", "1,1,6,1"}, {"service_times", "3,2,4,1"}};
}

TEST(SingleServer, GivesTheFiguresOfAWorkedExampleOnEachEngine) {
  for (const Options& options :
       {Options{.threads = 1}, Options{.threads = 2},
        Options{.threads = 2, .engine = Engine::emulated},
        Options{.threads = 2, .optimism = Optimism::plain},
        Options{.threads = 2, .engine = Engine::emulated, .optimism = Optimism::plain},
        Options{.check = true}}) {
    EXPECT_EQ(serve(four_jobs(), {.options = options, .end = 16}),
              (ServerFigures{5.0 / 16, 1.25, 3.75, 10.0 / 16}));
  }
}

TEST(SingleServer, AgreesWithTheTheoryOfTheMM1Queue) {
  // Over this run the standard error of the mean wait is about 0.045.
  const ServerFigures found = serve({}, {.options = {.threads = 1}});
  EXPECT_NEAR(found.queue_length, 3.2, 0.15);
  EXPECT_NEAR(found.waiting_time, 3.2, 0.15);
  EXPECT_NEAR(found.sojourn_time, 4.0, 0.15);
  EXPECT_NEAR(found.utilization, 0.8, 0.005);
}

TEST(SingleServer, ServesOneJobAtATimeWhenEventsTie) {
  // Two jobs arrive at 1. The third arrives at 3, as the first leaves. They wait 0, 2 and 2.
  const ServerFigures found = serve({{"arrival_times", "1,0,2"}, {"service_times", "2,2,2"}},
                                    {.options = {.threads = 1}, .end = 8});
  EXPECT_EQ(found.queue_length, 0.5);
  EXPECT_DOUBLE_EQ(found.waiting_time, 4.0 / 3);
  EXPECT_EQ(found.utilization, 0.75);
}

TEST(SingleServer, TracesTheQueueAndTheMachine) {
  std::string trace;
  serve(four_jobs(),
        {.options = {.threads = 2}, .end = 7, .trace = [&](const models::TraceRow& row) {
           trace += row.variable + "(" + std::to_string(int(row.time)) + ")=" + row.value + " ";
         }});
  EXPECT_EQ(trace, "q(0)=0 m(0)=0 q(1)=1 q(1)=0 m(1)=1 q(2)=1 m(4)=0 q(4)=0 m(4)=1 m(6)=0 ");
}

TEST(SingleServer, RefusesAJobWithNoServiceTime) {
  EXPECT_TRUE(refuses<models::InputError>(
      [] { serve({{"arrival_times", "1,1"}, {"service_times", "3"}}, {}); }, {"service_times"}));
}

}  // namespace
}  // namespace tidewarp::test
