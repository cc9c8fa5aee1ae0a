#include "tidewarp/detail/graph_core.hpp"

namespace tidewarp::graph::detail {

void Agenda::add(const Entry& entry, Timer timer) {
  if (timer.time() == never) return;
  const std::pair value{timer, entry.key};
  filed_.try_emplace(Place{entry.event, entry.key, entry.time, entry.ticket}, value);
  filed_.try_emplace(Place{entry.event, std::nullopt, entry.time, entry.ticket}, value);
}

void Agenda::remove(const Entry& entry) {
  filed_.erase(Place{entry.event, entry.key, entry.time, entry.ticket});
  filed_.erase(Place{entry.event, std::nullopt, entry.time, entry.ticket});
}

bool Agenda::cancel_next(Context& ctx, std::size_t event, std::optional<std::int64_t> key) {
  const auto found = filed_.lower_bound(Place{event, key, -never, 0});
  if (found == filed_.end() || found->first.event != event || found->first.key != key) return false;
  auto [timer, its_key] = found->second;
  ctx.cancel(timer);
  remove({event, its_key, found->first.time, found->first.ticket});
  return true;
}

}  // namespace tidewarp::graph::detail
