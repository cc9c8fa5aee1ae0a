#include "tools/app/run/json.hpp"

#include "tools/app/io/files.hpp"
#include "tools/app/io/process.hpp"
#include "tools/app/report/run_page.hpp"

namespace tidewarp::program {
namespace {

Json statistics_json(const Statistics& counts) {
  Json json;
  json["committed_events"] = counts.committed_events;
  json["processed_events"] = counts.processed_events();
  json["rolled_back_events"] = counts.rolled_back_events;
  json["coasted_events"] = counts.coasted_events;
  json["rollbacks"] = counts.rollbacks();
  json["primary_rollbacks"] = counts.primary_rollbacks;
  json["secondary_rollbacks"] = counts.secondary_rollbacks;
  json["anti_messages"] = counts.anti_messages;
  json["efficiency"] = counts.efficiency();
  json["mean_rollback_distance"] = counts.mean_rollback_distance();
  json["mean_rollback_time"] = counts.mean_rollback_time();
  json["rolled_back_time"] = counts.rolled_back_time;
  return json;
}

template <class Item, class Convert>
Json json_array(const std::vector<Item>& items, Convert convert) {
  Json array = Json::array();
  for (const Item& item : items) array.push_back(convert(item));
  return array;
}

Json sample_json(const Diagnosis::Sample& sample) {
  Json json;
  json["seconds"] = sample.seconds;
  json["gvt"] = sample.gvt;
  json["leads"] = sample.leads;
  json["committed_events"] = sample.committed_events;
  json["rolled_back_events"] = sample.rolled_back_events;
  json["history_bytes"] = sample.history_bytes;
  return json;
}

Json phase_json(const Diagnosis::Phase& phase) {
  Json json;
  json["begin"] = phase.begin;
  json["end"] = phase.end;
  json["shares"] = phase.shares;
  return json;
}

Json seconds_json(const Diagnosis::Seconds& seconds) {
  Json json;
  for (const pages::Activity& activity : pages::activities) {
    json[activity.name] = seconds.*activity.seconds;
  }
  return json;
}

Json lp_json(const pages::RunRecord::Lp& lp) {
  Json json;
  json["lp"] = index(lp.id);
  json["name"] = lp.name;
  json.update(statistics_json(lp.statistics));
  return json;
}

Json cause_json(const pages::RunRecord::Cause& cause) {
  Json json;
  json["lp"] = index(cause.counts.lp);
  json["name"] = cause.lp_name;
  json["sender"] = cause.counts.sender == no_lp ? Json() : Json(index(cause.counts.sender));
  json["sender_name"] = cause.sender_name;
  json["rollbacks"] = cause.counts.rollbacks;
  json["rolled_back_events"] = cause.counts.rolled_back_events;
  return json;
}

void collect_scalars(const Json& json, const std::string& name, std::vector<Scalar>& found) {
  if (json.is_primitive()) {
    found.push_back({name, json});
    return;
  }
  for (const auto& item : json.items()) {
    collect_scalars(item.value(), name.empty() ? item.key() : name + '.' + item.key(), found);
  }
}

}  // namespace

Json settings_json(const app::Settings& settings) {
  Json json = Json::object();
  for (const app::Settings::Entry& entry : settings.entries()) {
    std::visit([&](const auto& value) { json[entry.name] = value; }, entry.value);
  }
  return json;
}

Json kernel_json(const Report& report) {
  Json json;
  json["lps"] = report.lps;
  json.update(statistics_json(report));
  json["efficiency"] = report.efficiency();
  json["gvt_rounds"] = report.gvt_rounds;
  json["setup_seconds"] = report.setup_seconds;
  json["run_seconds"] = report.run_seconds;
  if (report.engine == Engine::emulated) json["estimated_seconds"] = report.estimated_seconds;
  json["peak_memory_bytes"] = peak_memory_bytes();
  json["peak_history_bytes"] = report.peak_history_bytes;
  json["workers_in_use"] = report.workers_in_use;
  json["moved_lps"] = report.moved_lps;
  json["events_without_history"] = report.events_without_history;
  json["share_without_history"] = pages::share_of(report.events_without_history,
                                                  report.committed_events - report.loaded_events);
  json["lost_bets"] = report.lost_bets;
  return json;
}

Json workers_json(const Report& report) { return json_array(report.workers, statistics_json); }

Json diagnosis_json(const pages::RunRecord& run, const std::optional<Scaling>& scaling) {
  Json json;
  json["findings"] = pages::findings(run, scaling);
  json["times_are_estimates"] = run.emulated();
  json["rollback_distances"] = run.diagnosis.rollback_distances;
  json["lps"] = json_array(run.lps, lp_json);
  json["causes"] = json_array(run.causes, cause_json);
  json["traffic"] = run.diagnosis.traffic;
  json["seconds"] = json_array(run.diagnosis.seconds, seconds_json);
  json["timeline"] = json_array(run.diagnosis.timeline, sample_json);
  json["phases"] = json_array(run.diagnosis.phases, phase_json);
  json["mail"]["notices"] = run.diagnosis.mail.notices;
  json["mail"]["atomic_updates"] = run.diagnosis.mail.atomic_updates;
  json["mail"]["allocations"] = run.diagnosis.mail.allocations;
  return json;
}

std::string dumped(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

void print_json(const Json& json) { print(dumped(json, 2) + '\n'); }

std::vector<Scalar> scalars(const Json& json) {
  std::vector<Scalar> found;
  collect_scalars(json, "", found);
  return found;
}

std::string as_cell(const Json& scalar) {
  if (scalar.is_string()) return scalar.get<std::string>();
  const std::string text = dumped(scalar);
  return text == "null" ? "" : text;
}

}  // namespace tidewarp::program
