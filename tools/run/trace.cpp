#include "tools/run/trace.hpp"

#include <algorithm>
#include <functional>

#include "tools/io/csv.hpp"
#include "tools/report/page.hpp"

namespace tidewarp::program {
namespace {

constexpr std::size_t trace_buffer_bytes = std::size_t{1} << 16U;
constexpr std::size_t most_tracks = 1024;
constexpr std::size_t most_track_points = 1000;
constexpr std::size_t most_trajectories = 4;

}  // namespace

void TraceFile::add(const models::TraceRow& row) {
  buffer_ += pages::exact(row.time);
  for (const std::string* text : {&row.component, &row.variable, &row.value}) {
    buffer_ += ',';
    append_csv_cell(buffer_, *text);
  }
  buffer_ += '\n';
  has_rows_ = true;
  if (buffer_.size() >= trace_buffer_bytes) flush();
}

void TraceFile::flush() {
  if (std::exchange(has_rows_, false)) file_.write(std::exchange(buffer_, {}));
}

void TrajectorySampler::add(const models::TraceRow& row) {
  end_ = row.time;
  const std::optional<double> value = as_number(row.value);
  if (!value) return;
  const std::string name = row.component + ": " + row.variable;
  if (tracks_.size() == most_tracks && !tracks_.contains(name)) return;
  Track& track = tracks_.try_emplace(name, Track{row.variable, {name}}).first->second;
  if (track.changes > 0 && track.last.second == *value) return;
  track.last = {row.time, *value};
  auto& values = track.kept.values;
  if (track.changes++ % track.stride == 0) values.push_back(track.last);
  if (values.size() > most_track_points) {
    for (std::size_t i = 0; 2 * i < values.size(); ++i) values[i] = values[2 * i];
    values.resize((values.size() + 1) / 2);
    // An even stride would see only one side of a variable that goes up and down by turns.
    track.stride = 2 * track.stride + 1;
  }
}

std::vector<Trajectory> TrajectorySampler::trajectories() const {
  std::vector<std::pair<std::size_t, const Track*>> ranked;
  for (const auto& entry : tracks_) ranked.emplace_back(0, &entry.second);
  std::ranges::stable_sort(ranked, std::greater{}, [](const auto& r) { return r.second->changes; });
  std::map<std::string, std::size_t> seen;
  for (auto& [place, track] : ranked) place = seen[track->variable]++;
  std::ranges::stable_sort(ranked, {}, [](const auto& r) { return r.first; });
  ranked.resize(std::min(ranked.size(), most_trajectories));

  std::vector<Trajectory> chosen;
  for (const auto& [place, track] : ranked) {
    Trajectory& trajectory = chosen.emplace_back(track->kept);
    if (track->stride > 1) trajectory.name += " (sampled)";
    trajectory.values.push_back(track->last);
    trajectory.values.emplace_back(end_, track->last.second);
  }
  return chosen;
}

}  // namespace tidewarp::program
