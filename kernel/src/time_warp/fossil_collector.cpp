#include "time_warp/fossil_collector.hpp"

#include <algorithm>
#include <array>
#include <span>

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

// There is a history only if a run failed outside a handler.
FossilCollector::~FossilCollector() {
  for (History& history = past_.history; !history.empty(); history.drop_oldest()) {
    Record& record = history[history.begin()];
    past_.saver.discard(record);
    if (record.event == nullptr) continue;
    release_effects(record);
    seat_.destroy(record.event);
  }
}

/// True if there may be more. The kinds of record come in no order that a branch could foresee, so
/// they are sorted by arithmetic, and each kind then has its own loop.
bool FossilCollector::collect_some(const Stamp& gvt) {
  History& history = past_.history;
  Selection<Record> untidy;
  Selection<Record> periodic;
  Selection<Event> with_path;
  Selection<Event> spent;
  const std::uint64_t last = std::min(history.end(), history.begin() + Selection<Event>::capacity);
  std::uint64_t position = history.begin();
  Time latest = last_time_;
  for (; position < last; ++position) {
    Record& record = history[position];
    Event* const event = record.event;
    if (event == nullptr) continue;
    if (!(event->stamp < gvt)) break;
    latest = std::max(latest, event->stamp.time);
    untidy.add_if(record.untidy, record);
    periodic.add_if(record.periodic, record);
    with_path.add_if(event->stamp.prefix != nullptr, *event);
    spent.add_if(!record.periodic, *event);
  }
  last_time_ = latest;
  seat_.statistics.committed_events += periodic.all().size() + spent.all().size();

  for (const Record* record : untidy.all()) release_effects(*record);
  for (Event* event : with_path.all()) {
    seat_.paths.release(std::exchange(event->stamp.prefix, nullptr));
  }
  for (Event* event : spent.all()) seat_.executor.destroy(event);
  for (Record* record : periodic.all()) past_.saver.commit(*record, history);
  history.drop_before(position);
  return position == last && !history.empty();
}

void FossilCollector::release_effects(const Record& record) {
  for (std::uint32_t i = 0; i < record.effects; ++i) {
    const Effect& effect = past_.history.take_effect(record, i);
    if (effect.kind == Effect::Kind::sent) {
      seat_.paths.release(effect.stamp.prefix);
    } else {
      seat_.destroy(effect.event);
    }
  }
}

}  // namespace tidewarp::detail
