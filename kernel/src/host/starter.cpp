#include "host/starter.hpp"

#include <algorithm>

namespace tidewarp::detail {

std::optional<Halt> Starter::start(std::size_t& next, Time now, bool& stopped) {
  const HandlerWatch::Scope watched = executor_.watched(false);
  std::optional<Halt> halt;
  while (next < setting_.lps.size() && (!halt || layout_ != nullptr)) {
    const LpId id{static_cast<std::uint32_t>(next++)};
    if (layout_ != nullptr && !layout_->is_here(id)) continue;
    try {
      executor_.start(setting_.lps[id], id, now);
    } catch (...) {
      if (!halt) halt = Halt{id, now, std::current_exception()};
    }
    stopped |= executor_.frame().stopped;
    accept_effects();
  }
  return halt;
}

void Starter::accept_effects() {
  Frame& frame = executor_.frame();
  const auto count_of = [](const Stamp& stamp) { return stamp.key.count(); };
  std::ranges::sort(frame.cancels, {}, count_of);
  for (Event* timer : frame.timers) {
    if (std::ranges::binary_search(frame.cancels, count_of(timer->stamp), {}, count_of)) {
      executor_.destroy(timer);
    } else {
      frame.sends.push_back(timer);
    }
  }
  frame.timers.clear();
  for (Event* event : frame.sends) {
    layout_ == nullptr || layout_->is_here(event->target) ? take_(*event) : post_.add(*event);
    executor_.recycle(event);
  }
  frame.sends.clear();
  layout_ == nullptr ? setting_.supervisor.output(frame) : post_.add_outputs(frame);
  executor_.discard_effects();
}

}  // namespace tidewarp::detail
