#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "station.hpp"

namespace tidewarp::gpss::detail {

/// Carries the variables of INTEGRATE from one event to the next, by Cash and Karp's Runge-Kutta
/// pair. After each event it looks one step ahead, and asks for an event at the end of that step or
/// at the first crossing of a threshold. So no event is further off than a step known to be sound.
/// Throws Failure.
class Integrator {
 public:
  explicit Integrator(Station& station) : station_(station), code_(station.code()) {}

  /// Back to time 0. The variables keep their values.
  void restart();
  /// Before an event. Returns the blocks of the thresholds that were crossed.
  std::vector<std::uint32_t> advance_to(Time now);
  /// After an event, which is `idle` if it moved no transaction. Returns the delay to the event
  /// that it needs, unless one is on its way.
  std::optional<Time> plan(bool idle);

 private:
  using Values = std::vector<double>;
  struct Point {
    Time time = 0;
    Values values{};
    double error = 0;  // of the step that led here, as a share of what is allowed
  };

  double& state(IntegrationSlot slot);
  double& variable(const Integral& integral);
  Point present();
  void load(const Point& point);
  double value_at(const Point& point, Expr expr);
  Values slopes_at(const Point& point);
  Values gaps_at(const Point& point);
  Point step(const Point& from, Time to);
  double error_of_step(const Point& from, Time to);
  Time sound_end(const Point& from);
  Time first_crossing(const Point& from, Time end);

  Station& station_;
  const Code& code_;
};

}  // namespace tidewarp::gpss::detail
