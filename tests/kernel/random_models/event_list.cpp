#include "tests/kernel/random_models/event_list.hpp"

#include <utility>

namespace tidewarp::test {

EventList::EventList(const Script& script) : script_(script) {
  lps_.reserve(script.lps());
  for (const Build build : script.builds) {
    auto& memory =
        lps_.emplace_back(Lp{WordMemory(&census_), Random(script.seed, lps_.size())}).memory;
    if (build == Build::large) memory.emplace<LargeMemory>(&census_);
    if (build == Build::heap || build == Build::unassignable) memory.emplace<HeapMemory>(&census_);
    if (build == Build::undoable) memory.emplace<UndoableMemory>(&census_);
  }
}

void EventList::start() {
  started_ = true;
  for (self_ = 0; self_ < lps_.size(); ++self_) script_.start(*this);
}

Ending EventList::run_until(Time end, std::uint64_t most) {
  if (!started_) start();
  while (!std::exchange(stopped_, false)) {
    if (events_ >= most) return {Ending::Kind::interrupted};
    if (next_time() >= end) {
      if (end < never) now_ = end;
      return {pending_.empty() ? Ending::Kind::drained : Ending::Kind::end_time};
    }
    const auto [rank, event] = *pending_.begin();
    pending_.erase(pending_.begin());
    now_ = std::get<0>(rank);
    child_generation_ = std::get<2>(rank) + 1;
    self_ = event.target;
    ++events_;
    ++lps_[self_].events;
    try {
      script_.handle(*this, event.note);
    } catch (const Mishap& mishap) {
      stopped_ = false;
      return {Ending::Kind::failed, {now_, self_, mishap.value}};
    }
  }
  return {Ending::Kind::stopped};
}

void EventList::inject(std::uint32_t target, Time time, const Note& note, Priority priority) {
  const auto host = static_cast<std::uint32_t>(no_lp);
  pending_.emplace(Rank{time, priority, 0, host, injected_++}, Event{target, note});
}

void EventList::change(std::uint32_t lp, std::uint64_t value) {
  self_ = lp;
  absorb(value);
}

Time EventList::next_time() const {
  return pending_.empty() ? never : std::get<0>(pending_.begin()->first);
}

std::uint64_t EventList::fingerprint(std::uint32_t lp) const {
  return std::visit([](const auto& memory) { return memory.fingerprint(); }, lps_[lp].memory);
}

std::uint64_t EventList::absorb(std::uint64_t value) {
  return std::visit([value](auto& memory) { return memory.absorb(value); }, lps_[self_].memory);
}

std::optional<EventList::Rank> EventList::post(std::uint32_t target, Time delay, const Note& note,
                                               Priority priority) {
  const Time time = now_ + delay;
  if (time == never) return std::nullopt;
  const std::uint32_t generation = time > now_ ? 0 : child_generation_;
  if (delay < 0 || generation > script_.zero_delay_limit) throw Mishap(0);
  const Rank rank{time, priority, generation, self_, lps_[self_].sent++};
  pending_.emplace(rank, Event{target, note});
  return rank;
}

void EventList::send(std::uint32_t target, Time delay, const Note& note, Priority priority) {
  post(target, delay, note, priority);
}

void EventList::schedule(std::size_t slot, Time delay, const Note& note, Priority priority) {
  lps_[self_].timers[slot] = post(self_, delay, note, priority);
}

void EventList::reschedule(std::size_t slot, Time delay, const Note& note, Priority priority) {
  cancel(slot);
  schedule(slot, delay, note, priority);
}

void EventList::cancel(std::size_t slot) {
  std::optional<Rank>& timer = lps_[self_].timers[slot];
  if (timer) pending_.erase(*timer);
  timer.reset();
}

void EventList::copy_timer(std::size_t from, std::size_t to) {
  lps_[self_].timers[to] = lps_[self_].timers[from];
}

Time EventList::due(std::size_t slot) const {
  const std::optional<Rank>& timer = lps_[self_].timers[slot];
  return timer ? std::get<0>(*timer) : never;
}

}  // namespace tidewarp::test
