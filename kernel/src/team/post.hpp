#pragma once

#include <memory>
#include <vector>

#include "team/inbox.hpp"

namespace tidewarp::detail {

/// The inboxes of one crew. It must outlive the crew's outboxes.
class Post {
 public:
  explicit Post(unsigned workers) : inboxes_(workers) {}
  Post(const Post&) = delete;
  Post& operator=(const Post&) = delete;
  /// Messages are left only if a run failed outside a handler.
  ~Post() {
    try {
      for (const auto& inbox : inboxes_) {
        if (inbox) inbox->destroy_messages();
      }
    } catch (const std::bad_alloc&) {
      return;  // The rest are lost.
    }
  }

  /// On the worker's own thread, before any worker sends.
  Inbox& open(unsigned worker, Seat& seat) {
    const auto workers = static_cast<unsigned>(inboxes_.size());
    return *(inboxes_[worker] = std::make_unique<Inbox>(depot_, seat, workers));
  }
  Inbox& operator[](unsigned worker) const { return *inboxes_[worker]; }

 private:
  std::vector<std::unique_ptr<Inbox>> inboxes_;
  alignas(128) Depot depot_{16};
};

}  // namespace tidewarp::detail
