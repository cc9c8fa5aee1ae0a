#pragma once

#include <algorithm>
#include <vector>

#include "team/output_exchange.hpp"

namespace tidewarp::detail {

/// One worker's emitted records, until their events are committed or undone.
class OutputBuffer {
 public:
  [[nodiscard]] bool empty() const { return outputs_.empty(); }
  [[nodiscard]] std::size_t size() const { return outputs_.size(); }
  [[nodiscard]] std::size_t bytes() const { return outputs_.size() * (sizeof(StampedOutput) + 64); }

  /// Takes the records in `frame`. `record` names their event, and never falls between calls.
  void add(Frame& frame, const Stamp& stamp, std::uint64_t record) {
    for (Emitted& emitted : frame.outputs) {
      outputs_.push_back({{}, frame.self, record, std::move(emitted)});
      outputs_.back().stamp.assign(stamp);
    }
    frame.outputs.clear();
  }

  void undo(std::uint64_t record) {
    const auto emitted = std::ranges::equal_range(outputs_, record, {}, &StampedOutput::record);
    outputs_.erase(emitted.begin(), emitted.end());
  }

  /// Fills an empty tray with those before `gvt`, and counts them.
  std::size_t hand_in(Tray& tray, const PortableStamp& gvt) {
    const std::size_t before = outputs_.size();
    auto kept = outputs_.begin();
    for (StampedOutput& output : outputs_) {
      if (output.stamp < gvt) {
        tray.add(std::move(output));
      } else {
        if (&*kept != &output) *kept = std::move(output);
        ++kept;
      }
    }
    outputs_.erase(kept, outputs_.end());
    tray.close();
    return before - outputs_.size();
  }

 private:
  std::vector<StampedOutput> outputs_;
};

}  // namespace tidewarp::detail
