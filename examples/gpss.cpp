// A host program compiles a GPSS program with one of its constants changed, and runs it.

#include <iostream>
#include <tidewarp/gpss.hpp>

namespace gpss = tidewarp::gpss;

constexpr const char* barber = R"(
CUT      EQU       16
         GENERATE  18,6
         QUEUE     LINE
         SEIZE     BARBER
         DEPART    LINE
         ADVANCE   CUT,4
         RELEASE   BARBER
         TERMINATE 1
         START     1000
)";

int main() {
  const gpss::Program program(barber, "barber.gps", {.constants = {{"CUT", 9}}});
  const gpss::StandardReport report = program.run({.threads = 2}).reports.back();
  std::cout << program.explain() << gpss::to_text(report);

  const double busy = report.facilities.front().utilization;  // 9 minutes in 18
  return busy > 0.48 && busy < 0.52 ? 0 : 1;
}
