#include "tests/kernel/random_models/event_list.hpp"

#include <utility>

namespace tidewarp::test {

EventList::EventList(const Script& script) : script_(script) {
  lps_.reserve(script.lps());
  for (std::uint32_t lp = script.late_lps; lp < script.lps(); ++lp) add_lp();
}

void EventList::add_lp() {
  const Build build = script_.builds[lps_.size()];
  auto& memory =
      lps_.emplace_back(Lp{WordMemory(&census_), Random(script_.seed, lps_.size())}).memory;
  if (build == Build::large) memory.emplace<LargeMemory>(&census_);
  if (build == Build::heap || build == Build::unassignable) memory.emplace<HeapMemory>(&census_);
  if (build == Build::undoable) memory.emplace<UndoableMemory>(&census_);
}

void EventList::start() {
  child_generation_ = 0;
  for (self_ = started_; self_ < lps(); ++self_) script_.start(*this);
  started_ = lps();
}

Ending EventList::run_until(Time end, std::uint64_t most) {
  start();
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
    const std::size_t backlog_before = backlog_;
    backlog_ -= std::get<2>(rank) != 0 ? 1 : 0;
    self_ = event.target;
    ++events_;
    ++lps_[self_].events;
    try {
      script_.handle(*this, event.note);
      if (backlog_ > std::max(backlog_before, script_.zero_delay_backlog)) throw Mishap(0);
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
  if (time == now_ && delay > 0 && !note.is_sent_at() && lost_delays_++ == 0)
    first_lost_delay_ = {LpId{self_}, now_, delay};
  backlog_ += generation != 0 ? 1 : 0;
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
  if (timer && pending_.erase(*timer) != 0 && std::get<2>(*timer) != 0) --backlog_;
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
