#pragma once

#include <optional>
#include <vector>

#include "ranks/council.hpp"
#include "ranks/layout.hpp"

namespace tidewarp::detail {

/// Each rank starts only its own LPs. This keeps what they do to the others until all have.
class StartPost {
 public:
  StartPost() = default;
  StartPost(const StartPost&) = delete;
  StartPost& operator=(const StartPost&) = delete;
  ~StartPost() {
    for (const Event& event : events_) destroy_message(event);
  }

  /// Takes over its message.
  void add(const Event& event) { events_.push_back(event); }
  void add_outputs(Frame& frame);

  /// Gives `take` the events for this rank, and the host all records in the order of their LPs.
  /// `halt` and `stopped` become those of all ranks.
  void deliver(Council& council, const Setting& setting, const Layout& layout, Time now,
               std::optional<Halt>& halt, bool& stopped,
               const std::function<void(const Event&)>& take);

 private:
  std::vector<Event> events_;
  std::vector<std::pair<LpId, Emitted>> outputs_;
};

}  // namespace tidewarp::detail
