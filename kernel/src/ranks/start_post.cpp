#include "ranks/start_post.hpp"

#include <algorithm>

#include "ranks/remote_halt.hpp"
#include "snapshot/parts.hpp"

namespace tidewarp::detail {

void StartPost::add_outputs(Frame& frame) {
  for (Emitted& emitted : frame.outputs) outputs_.emplace_back(frame.self, std::move(emitted));
  frame.outputs.clear();
}

void StartPost::deliver(Council& council, const Setting& setting, const Layout& layout, Time now,
                        std::optional<Halt>& halt, bool& stopped,
                        const std::function<void(const Event&)>& take) {
  constexpr std::string_view purpose = "has started LPs";
  std::size_t next = 0;
  std::vector<Key> keys;
  council.exchange(
      purpose,
      [&](Saver& saver) {
        while (next < events_.size() && saver.text().size() < block_bytes)
          saver.event(events_[next++], false);
        return next < events_.size();
      },
      [&](unsigned /*rank*/, Loader& loader) {
        for (Event event{}; !loader.is_done();) {
          loader.event(event, keys);
          layout.is_here(event.target) ? take(event) : destroy_message(event);
        }
      });

  std::vector<std::pair<LpId, Emitted>> all;
  next = 0;
  council.exchange(
      purpose,
      [&](Saver& saver) {
        for (; next < outputs_.size() && saver.text().size() < block_bytes; ++next) {
          saver(outputs_[next].first);
          saver.record(outputs_[next].second);
        }
        return next < outputs_.size();
      },
      [&](unsigned /*rank*/, Loader& loader) {
        for (LpId lp{}; !loader.is_done();) {
          loader(lp);
          all.emplace_back(lp, loader.record());
        }
      });
  std::ranges::stable_sort(all, {}, &std::pair<LpId, Emitted>::first);
  for (auto& [lp, emitted] : all) setting.supervisor.output(now, lp, std::move(emitted));

  const auto own = halt ? std::optional(RemoteHalt::of(*halt, setting.lps)) : std::nullopt;
  for (const auto& [theirs, has_stopped] : council.gather(purpose, std::pair(own, stopped))) {
    if (theirs && (!halt || theirs->lp < halt->lp)) halt = theirs->halt();
    stopped |= has_stopped;
  }
}

}  // namespace tidewarp::detail
