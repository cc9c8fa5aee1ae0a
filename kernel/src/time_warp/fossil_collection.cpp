#include <algorithm>
#include <cmath>
#include <iterator>

#include "time_warp/worker.hpp"

namespace tidewarp::detail {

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

/// Stops at the first record that is not before GVT. Any behind it wait for a later round.
void Worker::collect_fossils() {
  for (; !history_.empty(); history_.drop_oldest()) {
    Record& record = history_[history_.begin()];
    Event* const event = record.event;
    if (event == nullptr) continue;
    if (!(event->stamp < gvt_)) return;
    ++statistics_.committed_events;
    last_committed_ = std::max(last_committed_, event->stamp.time);
    if (record.untidy) release_effects(record);
    paths_.release(std::exchange(event->stamp.prefix, nullptr));
    if (record.periodic) {
      saver_.commit(record, record.lp->last_record == history_.begin());
    } else {
      executor_.destroy(event);
    }
  }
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
