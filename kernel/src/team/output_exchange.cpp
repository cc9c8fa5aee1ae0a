#include "team/output_exchange.hpp"

#include <algorithm>
#include <bit>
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
  if (outputs_.empty()) return;  // And its line stays in the first worker's cache.
  outputs_.clear();
  labels_.clear();
}

void OutputExchange::hand_over(std::uint64_t round, Seat& seat) {
  rests_.clear();
  for (auto& trays : trays_) {
    Tray& tray = trays[round % 3];
    const Tray::Label* const first = tray.labels_.data();
    if (tray.labels_.empty()) continue;
    rests_.push_back({first, first + tray.labels_.size(), &tray});
    for (std::ptrdiff_t line = 0; line < 4; ++line) prefetch(first, line);
  }
  if (rests_.empty()) return;
  const double begun = platform_.seconds();
  const std::size_t records = merge();
  seat.output.count += records;
  seat.output.seconds += platform_.charge_output(records, begun);
}

OutputExchange::Head OutputExchange::head_of(std::size_t rest) const {
  const Rest& own = rests_[rest];
  // One that is used up comes after all records, and ties with none.
  return {own.next == own.end ? std::bit_cast<std::uint64_t>(never) + rest
                              : std::bit_cast<std::uint64_t>(own.next->time),
          rest};
}

inline bool OutputExchange::comes_first(const Head& a, const Head& b) const {
  if (a.time != b.time) [[likely]] {
    return a.time < b.time;
  }
  const Rest& x = rests_[a.rest];
  const Rest& y = rests_[b.rest];
  return x.tray->outputs_[x.next->position].stamp < y.tray->outputs_[y.next->position].stamp;
}

/// Gives the winner under `place`.
OutputExchange::Head OutputExchange::play(std::size_t place) {
  if (place >= rests_.size()) return head_of(place - rests_.size());
  Head winner = play(2 * place);
  losers_[place] = play(2 * place + 1);
  if (comes_first(losers_[place], winner)) std::swap(winner, losers_[place]);
  return winner;
}

std::size_t OutputExchange::merge() {
  constexpr std::ptrdiff_t ahead = 4;
  std::size_t records = 0;
  for (const Rest& rest : rests_) {
    records += rest.tray->labels_.size();
    for (std::ptrdiff_t i = 0; i < std::min(ahead, rest.end - rest.next); ++i)
      prefetch(rest.next[i].record);
  }
  losers_.resize(rests_.size());
  Head first = play(1);
  for (std::size_t left = records; left > 0; --left) {
    Rest& rest = rests_[first.rest];
    const Tray::Label& label = *rest.next;
    prefetch(&label, 2 * ahead);
    if (rest.end - rest.next > ahead) prefetch(rest.next[ahead].record);
    ++rest.next;
    if (supervisor_.takes_output_now()) {
      supervisor_.deliver(label.time, label.lp, *label.type, label.record);
    } else {
      supervisor_.output(label.time, label.lp, rest.tray->outputs_[label.position].emitted);
    }
    first = head_of(first.rest);
    for (std::size_t place = (rests_.size() + first.rest) / 2; place > 0; place /= 2) {
      // By arithmetic, since a branch would be mispredicted half the time.
      Head& loser = losers_[place];
      const std::uint64_t swaps = comes_first(loser, first) ? ~std::uint64_t{0} : 0;
      const Head change{(loser.time ^ first.time) & swaps, (loser.rest ^ first.rest) & swaps};
      loser = {loser.time ^ change.time, loser.rest ^ change.rest};
      first = {first.time ^ change.time, first.rest ^ change.rest};
    }
  }
  for (const Rest& rest : rests_) rest.tray->labels_.clear();
  return records;
}

void OutputExchange::clear() {
  for (auto& trays : trays_) std::ranges::for_each(trays, &Tray::clear);
}

}  // namespace tidewarp::detail
