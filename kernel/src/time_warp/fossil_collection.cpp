#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "time_warp/worker.hpp"

namespace tidewarp::detail {
namespace {

/// Those of up to `capacity` objects that meet a condition, gathered with no branch.
template <class T>
class Selection {
 public:
  static constexpr std::size_t capacity = 96;

  void add_if(bool chosen, T& object) {
    chosen_[size_] = &object;
    size_ += chosen ? 1 : 0;
  }
  [[nodiscard]] std::span<T* const> all() const { return {chosen_.data(), size_}; }

 private:
  std::array<T*, capacity> chosen_;
  std::uint32_t size_ = 0;
};

}  // namespace

/// Reads the result of the round before `round`. True if the run is over.
bool Worker::learn_gvt(std::uint64_t round) {
  const GvtReport& result = team_.gvt.result();
  if (result.finished) return true;
  const PortableStamp& gvt = result.earliest;
  paths_.release(gvt_.prefix);
  gvt_ = {gvt.time, gvt.key, paths_.build(gvt.prefix)};
  front_ = result.front;
  if (!outputs_.empty()) hand_in_outputs(round, gvt);

  // The first worker runs on the host's thread.
  if (self_ == 0 && std::isfinite(gvt.time)) {
    team_.outputs.hand_over(round - 1);
    team_.setting.supervisor.show(
        {gvt.time, result.committed_events, result.committed_events + result.rolled_back_events});
    if (team_.setting.options.diagnose) team_.timeline.add(team_.platform.seconds(), team_.gvt);
  }
  return false;
}

void Worker::describe_earliest(GvtReport& report) const {
  const Stamp& earliest = std::min(
      {std::cref(eager_.stamp()), std::cref(cautious_.stamp()), std::cref(outbox_.earliest_sent())},
      [](const Stamp& a, const Stamp& b) { return a < b; });
  // A halt holds GVT at its stamp, so that every LP can still be rolled back to it.
  report.halted = !halts_.empty() && halt_stamp() < earliest;
  report.earliest.assign(report.halted ? halt_stamp() : earliest);
  report.front = std::min(eager_.time(), outbox_.earliest_sent().time);
}

void Worker::report_to_gvt(std::uint64_t round) {
  GvtReport& report = team_.gvt.draft(self_);
  describe_earliest(report);
  report.latest = executor_.now();
  report.committed_events = statistics_.committed_events;
  report.rolled_back_events = statistics_.rolled_back_events;
  report.history_bytes = bytes();
  outbox_.begin_accounting(round + 1);
  reported_round_ = round;
  if (team_.gvt.report()) team_.platform.announce_round();
}

void Worker::hand_in_outputs(std::uint64_t round, const PortableStamp& gvt) {
  std::vector<StampedOutput>& tray = team_.outputs.tray(self_, round);
  auto kept = outputs_.begin();
  for (StampedOutput& output : outputs_) {
    if (output.stamp < gvt) {
      tray.push_back(std::move(output));
      other_bytes_ -= output_bytes;
    } else {
      if (&*kept != &output) *kept = std::move(output);
      ++kept;
    }
  }
  outputs_.erase(kept, outputs_.end());
}

void Worker::collect_fossils() {
  while (collect_some_fossils()) {
  }
}

/// Stops at the first record that is not before GVT; any behind it wait for a later round. True if
/// it stopped sooner. The kinds of record come in no order that a branch could foresee, so they are
/// sorted by arithmetic, and each kind then has its own loop.
bool Worker::collect_some_fossils() {
  Selection<Record> untidy;
  Selection<Record> periodic;
  Selection<Event> with_path;
  Selection<Event> spent;
  const std::uint64_t last =
      std::min(history_.end(), history_.begin() + Selection<Event>::capacity);
  std::uint64_t position = history_.begin();
  Time latest = last_committed_;
  for (; position < last; ++position) {
    Record& record = history_[position];
    Event* const event = record.event;
    if (event == nullptr) continue;
    if (!(event->stamp < gvt_)) break;
    latest = std::max(latest, event->stamp.time);
    untidy.add_if(record.untidy, record);
    periodic.add_if(record.periodic, record);
    with_path.add_if(event->stamp.prefix != nullptr, *event);
    spent.add_if(!record.periodic, *event);
  }
  last_committed_ = latest;
  statistics_.committed_events += periodic.all().size() + spent.all().size();

  for (const Record* record : untidy.all()) release_effects(*record);
  for (Event* event : with_path.all()) paths_.release(std::exchange(event->stamp.prefix, nullptr));
  for (Event* event : spent.all()) executor_.destroy(event);
  for (Record* record : periodic.all()) saver_.commit(*record, history_);
  history_.drop_before(position);
  return position == last && !history_.empty();
}

void Worker::release_effects(const Record& record) {
  for (std::uint32_t i = 0; i < record.effects; ++i) {
    const Effect& effect = history_.effect(record, i);
    other_bytes_ -= std::size_t{effect.boxed_lines} * 64;
    if (effect.kind == Effect::Kind::sent) {
      paths_.release(effect.stamp.prefix);
    } else {
      destroy(effect.event);
    }
  }
}

Halt Worker::first_halt() const {
  const Event& event = *history_[halts_.back().record].event;
  return {event.target, event.stamp.time, halts_.back().error};
}

void Worker::commit_all(std::uint64_t round) {
  halts_.clear();
  hand_in_outputs(round, {});
  paths_.assign(gvt_, latest_stamp);
  collect_fossils();
  gvt_ = earliest_stamp;
  saver_.drop_bases();
}

}  // namespace tidewarp::detail
