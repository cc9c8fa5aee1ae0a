#include "tools/app/report/emulation_costs.hpp"
#include "tools/app/run/json.hpp"

namespace tidewarp::program {
namespace {

Json estimate_json(const Scaling::Point& point, bool withheld) {
  const auto estimate = [&](double value) { return withheld ? Json() : Json(value); };
  Json json;
  json["workers"] = point.workers;
  json["speedup_bound"] = point.speedup_bound;
  json["estimated_speedup"] = estimate(point.estimated_speedup);
  json["estimated_seconds"] = estimate(point.emulated.estimated_seconds);
  json["estimated_efficiency"] = estimate(point.emulated.efficiency());
  json["estimated_rollback_distance"] = estimate(point.emulated.mean_rollback_distance());
  return json;
}

}  // namespace

Json scaling_json(const Scaling& scaling) {
  Json json;
  json["critical_path_events"] = scaling.critical_path_events;
  json["estimates"] = Json::array();
  for (const Scaling::Point& point : scaling.points)
    json["estimates"].push_back(estimate_json(point, scaling.withheld));
  json["withheld"] = scaling.withheld;
  if (scaling.points.empty() || scaling.withheld) return json;
  json["sequential_seconds"] = scaling.sequential_seconds;
  if (scaling.two_thread_seconds > 0) {
    json["two_thread_seconds"] = scaling.two_thread_seconds;
    json["two_thread_error"] = scaling.two_thread_error;
  }
  Json& costs = json["costs"];
  for (const auto& [name, cost] : emulation_costs) costs[name] = scaling.costs.*cost;
  costs["socket_cores"] = scaling.costs.socket_cores;
  return json;
}

}  // namespace tidewarp::program
