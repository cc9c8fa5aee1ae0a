#pragma once

#include <functional>
#include <optional>

#include "lp/executor.hpp"
#include "ranks/start_post.hpp"
#include "run/setting.hpp"

namespace tidewarp::detail {

/// Calls `start` for LPs, on the calling thread, and files what they send.
class Starter {
 public:
  /// Takes over the event's message.
  using Take = std::function<void(const Event&)>;

  /// `layout` is null unless other processes run some of the LPs.
  Starter(const Setting& setting, const Layout* layout, Take take)
      : setting_(setting),
        layout_(layout),
        take_(std::move(take)),
        executor_(setting.lps, setting.options, setting.supervisor.observed()) {}

  /// From `next` on, as far as the first that throws. Over ranks it goes on past that one.
  std::optional<Halt> start(std::size_t& next, Time now, bool& stopped);
  /// Over ranks, after that.
  void meet_others(Council& council, Time now, std::optional<Halt>& halt, bool& stopped) {
    post_.deliver(council, setting_, *layout_, now, halt, stopped, take_);
  }

 private:
  void accept_effects();

  Setting setting_;
  const Layout* layout_;
  Take take_;
  Executor executor_;
  StartPost post_;
};

}  // namespace tidewarp::detail
