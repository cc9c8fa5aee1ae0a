#include "team/output_exchange.hpp"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>

#include "support/prefetch.hpp"

namespace tidewarp::detail {

void Tray::close() {
  for (std::uint32_t i = 0; i < outputs_.size(); ++i) {
    const StampedOutput& output = outputs_[i];
    labels_.push_back(
        {output.stamp.time, output.emitted.record.get(), output.emitted.type, output.lp, i});
  }
  const auto earlier = [&](const Label& a, const Label& b) {
    if (a.time != b.time) return a.time < b.time;
    // One event's records have one stamp, and keep their order.
    const PortableStamp& x = outputs_[a.position].stamp;
    const PortableStamp& y = outputs_[b.position].stamp;
    return a.position < b.position ? !(y < x) : x < y;
  };
  if (!std::ranges::is_sorted(labels_, earlier)) {
    boost::sort::pdqsort_branchless(labels_.begin(), labels_.end(), earlier);
  }
}

void Tray::clear() {
  outputs_.clear();
  labels_.clear();
}

void OutputExchange::hand_over(std::uint64_t round, Seat& seat) {
  if (supervisor_.observed().empty()) return;
  heap_.clear();
  for (auto& trays : trays_) {
    Tray& tray = trays[round % 3];
    if (!tray.labels_.empty()) heap_.push_back({tray.labels_[0].time, tray.labels_.data(), &tray});
  }
  if (heap_.empty()) return;
  const double begun = platform_.seconds();
  const std::size_t records = merge();
  seat.output.count += records;
  seat.output.seconds += platform_.charge_output(records, begun);
}

bool OutputExchange::comes_first(const Rest& a, const Rest& b) {
  if (a.time != b.time) return a.time < b.time;
  return a.tray->outputs_[a.next->position].stamp < b.tray->outputs_[b.next->position].stamp;
}

void OutputExchange::sift_down(std::size_t place) {
  const Rest moving = heap_[place];
  for (std::size_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
    if (child + 1 < heap_.size()) child += comes_first(heap_[child + 1], heap_[child]) ? 1U : 0U;
    if (!comes_first(heap_[child], moving)) break;
    heap_[place] = heap_[child];
    place = child;
  }
  heap_[place] = moving;
}

std::size_t OutputExchange::merge() {
  constexpr std::ptrdiff_t ahead = 8;
  for (std::size_t place = heap_.size() / 2; place-- > 0;) sift_down(place);
  std::size_t records = 0;
  for (; !heap_.empty(); ++records) {
    Rest& first = heap_.front();
    std::vector<Tray::Label>& labels = first.tray->labels_;
    const Tray::Label& label = *first.next++;
    const std::ptrdiff_t left = labels.data() + labels.size() - first.next;
    prefetch(&label, ahead);
    if (left > ahead) prefetch(first.next[ahead].record);
    if (supervisor_.takes_output_now()) {
      supervisor_.deliver(label.time, label.lp, *label.type, label.record);
    } else {
      supervisor_.output(label.time, label.lp, first.tray->outputs_[label.position].emitted);
    }
    if (left > 0) {
      first.time = first.next->time;
    } else {
      labels.clear();
      first = heap_.back();
      heap_.pop_back();
    }
    if (heap_.size() > 1) sift_down(0);
  }
  return records;
}

void OutputExchange::clear() {
  if (supervisor_.observed().empty()) return;
  for (auto& trays : trays_) std::ranges::for_each(trays, &Tray::clear);
}

}  // namespace tidewarp::detail
