#include "tools/app/trace/trajectory.hpp"

#include <algorithm>
#include <functional>

#include "tools/app/io/csv.hpp"
#include "tools/app/report/page.hpp"

namespace tidewarp::program {
namespace {

constexpr std::size_t most_tracks = 1024;
constexpr std::size_t most_track_points = 400;
constexpr std::size_t most_trajectories = 4;

}  // namespace

std::string trace_line(const app::TraceRow& row) {
  std::string line = pages::exact(row.time);
  for (const std::string* text : {&row.component, &row.variable, &row.value}) {
    line += ',';
    append_csv_cell(line, *text);
  }
  return line + '\n';
}

void TrajectorySampler::add(const app::TraceRow& row) {
  end_ = row.time;
  const std::optional<double> value = as_number(row.value);
  if (!value) return;
  const std::string name = row.component + ": " + row.variable;
  if (tracks_.size() == most_tracks && !tracks_.contains(name)) return;
  Track& track = tracks_.try_emplace(name, Track{row.variable}).first->second;
  const Change last = track.last;
  if (track.changes > 0 && last.value == *value) return;
  track.last = {row.time, *value, last.area + last.value * (row.time - last.time)};
  std::vector<Change>& kept = track.kept;
  if (track.changes++ % track.stride == 0) kept.push_back(track.last);
  if (kept.size() > most_track_points) {
    for (std::size_t i = 0; 2 * i < kept.size(); ++i) kept[i] = kept[2 * i];
    kept.resize((kept.size() + 1) / 2);
    track.stride *= 2;
  }
}

Trajectory TrajectorySampler::trajectory_of(const std::string& name) const {
  const Track& track = tracks_.at(name);
  const bool averaged = track.stride > 1;
  Trajectory trajectory{averaged ? name + " (averaged)" : name};
  for (std::size_t i = 0; i < track.kept.size(); ++i) {
    const Change& from = track.kept[i];
    const Change& to = i + 1 < track.kept.size() ? track.kept[i + 1] : track.last;
    if (!averaged) {
      trajectory.values.emplace_back(from.time, from.value);
    } else if (to.time > from.time) {
      trajectory.values.emplace_back(from.time, (to.area - from.area) / (to.time - from.time));
    }
  }
  trajectory.values.emplace_back(track.last.time, track.last.value);
  trajectory.values.emplace_back(end_, track.last.value);
  return trajectory;
}

std::vector<Trajectory> TrajectorySampler::trajectories() const {
  // Each name, after its place among the tracks of its variable.
  std::vector<std::pair<std::size_t, std::string>> ranked;
  ranked.reserve(tracks_.size());
  for (const auto& entry : tracks_) ranked.emplace_back(0, entry.first);
  std::ranges::stable_sort(ranked, std::greater{},
                           [&](const auto& r) { return tracks_.at(r.second).changes; });
  std::map<std::string, std::size_t> seen;
  for (auto& [place, name] : ranked) place = seen[tracks_.at(name).variable]++;
  std::ranges::stable_sort(ranked, {}, [](const auto& r) { return r.first; });

  std::vector<Trajectory> chosen(std::min(ranked.size(), most_trajectories));
  for (std::size_t i = 0; i < chosen.size(); ++i) chosen[i] = trajectory_of(ranked[i].second);
  return chosen;
}

}  // namespace tidewarp::program
