#include "integrator.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>

#include "evaluator.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t stage_count = 6;
using StageWeights = std::array<double, stage_count>;
constexpr StageWeights stage_times{0, 0.2, 0.3, 0.6, 1, 0.875};
constexpr std::array<StageWeights, stage_count> stage_weights{{
    {},
    {0.2},
    {3.0 / 40, 9.0 / 40},
    {0.3, -0.9, 1.2},
    {-11.0 / 54, 2.5, -70.0 / 27, 35.0 / 27},
    {1631.0 / 55296, 175.0 / 512, 575.0 / 13824, 44275.0 / 110592, 253.0 / 4096},
}};
constexpr StageWeights fifth_order{37.0 / 378, 0, 250.0 / 621, 125.0 / 594, 0, 512.0 / 1771};
constexpr StageWeights fourth_order{2825.0 / 27648, 0,   18575.0 / 48384, 13525.0 / 55296,
                                    277.0 / 14336,  0.25};

constexpr double relative_tolerance = 1e-10;
constexpr double absolute_tolerance = 1e-12;
constexpr Time first_step = 1e-3;
constexpr double max_idle_steps = 1'000'000;
constexpr Time max_integrated_time = 1e18;

/// To leave a threshold is not to cross it.
bool crosses(double gap_before, double gap_after) {
  return (gap_before < 0 && gap_after >= 0) || (gap_before > 0 && gap_after <= 0);
}

/// The earliest time after `low` at which `holds` does, or `high` if it does not hold there.
template <class Condition>
Time earliest_time(Time low, Time high, int halvings, Condition holds) {
  if (!holds(high)) return high;
  for (; halvings > 0; --halvings) {
    const Time middle = low + (high - low) / 2;
    if (middle <= low || middle >= high) break;
    (holds(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace

double& Integrator::state(IntegrationSlot slot) {
  return station_
      .values[code_.ampervariables[code_.integration].offset + static_cast<std::size_t>(slot)];
}

double& Integrator::variable(const Integral& integral) {
  return station_.values[code_.ampervariables[integral.variable].offset];
}

void Integrator::restart() {
  using enum IntegrationSlot;
  state(paused) = state(reached) = state(due) = state(idle_steps) = 0;
  state(IntegrationSlot::step) = first_step;
}

Integrator::Point Integrator::present() {
  Point point{state(IntegrationSlot::reached)};
  for (const Integral& integral : code_.integrals) point.values.push_back(variable(integral));
  return point;
}

void Integrator::load(const Point& point) {
  for (std::size_t i = 0; i < point.values.size(); ++i)
    variable(code_.integrals[i]) = point.values[i];
}

/// The point must be loaded.
double Integrator::value_at(const Point& point, Expr expr) {
  Effort effort;
  return Evaluator(station_, effort, point.time, none, nullptr).value(expr);
}

Integrator::Values Integrator::slopes_at(const Point& point) {
  load(point);
  Values slopes;
  for (const Integral& integral : code_.integrals)
    slopes.push_back(value_at(point, integral.derivative));
  return slopes;
}

/// How far each variable is above each of its thresholds.
Integrator::Values Integrator::gaps_at(const Point& point) {
  load(point);
  Values gaps;
  for (const Integral& integral : code_.integrals) {
    for (const Integral::Threshold& threshold : integral.thresholds)
      gaps.push_back(variable(integral) - value_at(point, threshold.level));
  }
  return gaps;
}

Integrator::Point Integrator::step(const Point& from, Time to) {
  const Time length = to - from.time;
  std::vector<Values> slopes;
  const auto moved = [&](const StageWeights& weights, Time time) {
    Point point{time, from.values};
    for (std::size_t i = 0; i < point.values.size(); ++i) {
      double slope = 0;
      for (std::size_t stage = 0; stage < slopes.size(); ++stage)
        slope += weights[stage] * slopes[stage][i];
      point.values[i] += length * slope;
      if (std::isfinite(point.values[i])) continue;
      throw Failure(code_.entity(Kind::ampervariable, code_.integrals[i].variable).name +
                    " grows without bound");
    }
    return point;
  };
  for (std::size_t stage = 0; stage < stage_count; ++stage)
    slopes.push_back(
        slopes_at(moved(stage_weights[stage], from.time + stage_times[stage] * length)));
  Point end = moved(fifth_order, to);
  const Point rough = moved(fourth_order, to);
  for (std::size_t i = 0; i < end.values.size(); ++i) {
    const double size = std::max(std::abs(from.values[i]), std::abs(end.values[i]));
    end.error = std::max(end.error, std::abs(end.values[i] - rough.values[i]) /
                                        (absolute_tolerance + relative_tolerance * size));
  }
  return end;
}

std::vector<std::uint32_t> Integrator::advance_to(Time now) {
  const Point from = present();
  state(IntegrationSlot::reached) = now;
  std::vector<std::uint32_t> blocks;
  if (now <= from.time || state(IntegrationSlot::paused) != 0) return blocks;
  try {
    const Values before = gaps_at(from);
    const Point end = step(from, now);
    const Values after = gaps_at(end);  // leaves the variables at `end`
    std::size_t i = 0;
    for (const Integral& integral : code_.integrals) {
      for (const Integral::Threshold& threshold : integral.thresholds) {
        if (crosses(before[i], after[i])) {
          blocks.push_back(threshold.block);
          // Left a rounding error beyond its threshold, a variable that turns would cross it again.
          const double size = std::abs(before[i]) + std::abs(variable(integral));
          if (std::abs(after[i]) <= 1e-9 + 1e-6 * size)
            variable(integral) = value_at(end, threshold.level);
        }
        ++i;
      }
    }
  } catch (const Failure& failure) {
    throw Failure(std::string("in INTEGRATE, ") + failure.what());
  }
  return blocks;
}

/// A look ahead must not fail, since an event may yet change what is ahead.
double Integrator::error_of_step(const Point& from, Time to) {
  try {
    return step(from, to).error;
  } catch (const Failure&) {
    return never;
  }
}

/// The shortest step is taken whatever its error: that is how a jump in a derivative is passed.
Time Integrator::sound_end(const Point& from) {
  const Time due = state(IntegrationSlot::due);
  if (due > from.time && error_of_step(from, due) <= 1) return due;
  const Time shortest = std::max(from.time * 1e-14, 1e-14);
  Time length =
      std::max(due > from.time ? (due - from.time) / 2 : state(IntegrationSlot::step), shortest);
  double error = error_of_step(from, from.time + length);
  while (error > 1 && length > shortest) {
    length = std::max(length / (error > 1000 ? 8 : 2), shortest);
    error = error_of_step(from, from.time + length);
  }
  state(IntegrationSlot::step) = length * (error < 1e-4 ? 4 : error < 0.02 ? 2 : 1);
  return from.time + length;
}

/// A step also ends where a variable turns, or it could hide a crossing and the crossing back.
Time Integrator::first_crossing(const Point& from, Time end) {
  try {
    const Values gaps = gaps_at(from);
    if (gaps.empty()) return end;
    const Values slopes = slopes_at(from);
    end = earliest_time(from.time, end, 20, [&](Time time) {
      const Values later = slopes_at(step(from, time));
      for (std::size_t i = 0; i < slopes.size(); ++i) {
        if (!code_.integrals[i].thresholds.empty() && slopes[i] * later[i] < 0) return true;
      }
      return false;
    });
    return earliest_time(from.time, end, 80, [&](Time time) {
      return !std::ranges::equal(gaps, gaps_at(step(from, time)), [](double before, double after) {
        return !crosses(before, after);
      });
    });
  } catch (const Failure&) {
    return end;  // advance_to() fails there, unless an event mends the cause
  }
}

std::optional<Time> Integrator::plan(bool idle) {
  using enum IntegrationSlot;
  state(idle_steps) = idle ? state(idle_steps) + 1 : 0;
  if (state(paused) != 0) return std::nullopt;
  if (state(idle_steps) > max_idle_steps) {
    throw Failure(
        "INTEGRATE has taken more than the limit of " + show(max_idle_steps) +
        " steps with no transaction moving; is an equation stiff, or a threshold never crossed?");
  }
  if (state(reached) > max_integrated_time)
    throw Failure("INTEGRATE has gone past the limit of time 1e18; is a threshold never crossed?");
  const Point from = present();
  const Time end = first_crossing(from, sound_end(from));
  load(from);
  if (end == state(due)) return std::nullopt;
  const Time delay = end - from.time;
  state(due) = from.time + delay;
  return delay;
}

}  // namespace tidewarp::gpss::detail
