#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "ranks/gateway.hpp"

namespace tidewarp::detail {

/// For tests: ranks that run on this thread close a poll without waiting for what it counted.
inline thread_local bool miscount_for_tests = false;

/// One rank's side of a collective that also flushes the wire: it closes when all have voted, and
/// every batch that they had sent to this rank by then has been handed on.
class Poll {
 public:
  Poll(Wire& wire, Gateway& gateway) : wire_(wire), gateway_(gateway), ballots_(wire.ranks) {}

  [[nodiscard]] bool is_open() const { return stage_ != Stage::closed; }

  void vote(Ballot& own) {
    own.failure = gateway_.failure();
    own.batches_sent = gateway_.batches_sent();
    saver_.text().clear();
    saver_(own);
    wire_.begin_gather(saver_.text());
    stage_ = Stage::gathering;
  }

  /// The gateway must go on receiving until this is true.
  bool try_to_close() {
    if (stage_ == Stage::gathering) {
      if (!wire_.end_gather(gathered_)) return false;
      for (unsigned rank = 0; rank < wire_.ranks; ++rank)
        loader_.from(gathered_[rank])(ballots_[rank]);
      stage_ = Stage::flushing;
      if (const std::string* why = failure()) gateway_.close(*why);
    }
    for (unsigned rank = 0; rank < wire_.ranks && !miscount_for_tests; ++rank) {
      if (!gateway_.has_received(rank, ballots_[rank].batches_sent[wire_.rank])) return false;
    }
    stage_ = Stage::closed;
    return true;
  }

  // Of the last that closed.

  [[nodiscard]] const std::vector<Ballot>& ballots() const { return ballots_; }
  [[nodiscard]] bool any_stirs() const { return std::ranges::any_of(ballots_, &Ballot::stirs); }
  /// Null unless a message could not travel.
  [[nodiscard]] const std::string* failure() const {
    const auto failed =
        std::ranges::find_if(ballots_, [](const Ballot& it) { return !it.failure.empty(); });
    return failed == ballots_.end() ? nullptr : &failed->failure;
  }

 private:
  enum class Stage { closed, gathering, flushing };

  Wire& wire_;
  Gateway& gateway_;
  Stage stage_ = Stage::closed;
  Saver saver_;
  Loader loader_;
  std::vector<std::string> gathered_;
  std::vector<Ballot> ballots_;
};

}  // namespace tidewarp::detail
