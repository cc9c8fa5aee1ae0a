#include "windows/epoch.hpp"

namespace tidewarp::detail {

namespace {

std::size_t largest_small_state(const LpTable& lps) {
  std::size_t bytes = 0;
  for (const LpType* type : lps.types())
    bytes = std::max<std::size_t>(bytes, SmallState::bytes_of(*type));
  return bytes;
}

}  // namespace

Epoch::Epoch(const Team& team, Seat& seat)
    : team_(team), seat_(seat), saved_(sizeof(Saved) + largest_small_state(team.setting.lps)) {}

Epoch::~Epoch() { begin(0); }

void Epoch::begin(std::uint64_t number) {
  if (boxed_bytes_ != 0) kept_.for_each(destroy_message);
  kept_.clear();
  saved_.clear();
  boxed_bytes_ = 0;
  executed = confirmed = records = 0;
  copy_seconds_before_ = all_copy_seconds_;
  number_ = number;
  tag_ = tag_of(number);
}

[[gnu::noinline]] void Epoch::save_on_heap(Lp& lp) {
  const StateCopier copier(*lp.type);
  const bool is_first = lp.saved == nullptr;
  const double begun = team_.platform.seconds();
  if (is_first) {
    StateCopy copy(copier.copy(lp.state(), CopyPurpose::checkpoint), copier);
    lp.saved = copies_.emplace_back(std::move(copy)).get();
  } else {
    copier.refresh(lp.saved, lp.state());
  }
  const double took = team_.platform.seconds() - begun;
  all_copy_seconds_ += took;
  // A first copy also waits for fresh pages, so it is slow for its size.
  if (is_first) copy_bytes_ += bytes_of_copy(*lp.type, took * 1e9 / 4);
}

void Epoch::go_back(Time began) {
  const LpTable& lps = team_.setting.lps;
  saved_.for_each([&](const Saved& saved) {
    Lp& lp = lps[saved.id];
    team_.count_rollback(seat_, saved.id, no_lp,
                         {.rolled_back_events = lp.events - saved.events,
                          .primary_rollbacks = 1,
                          .rolled_back_time = lp.last_time - began});
    if (lp.copied_bytes != 0) {
      SmallState::copy(lp.state(), &saved + 1, lp.copied_bytes);
    } else {
      StateCopier(*lp.type).restore(lp.state(), lp.saved);
    }
    lp.core = saved.core;
    lp.events = saved.events;
    lp.last_time = -never;
  });
  kept_.for_each([&](const Event& kept) {
    Event* const event = seat_.executor.copy(kept);
    event->stamp.prefix = nullptr;
    lps[event->target].pending.push(Pending::of(event));
  });
  kept_.clear();
  seat_.statistics.committed_events -= executed;
  seat_.events_without_history -= executed;
}

}  // namespace tidewarp::detail
